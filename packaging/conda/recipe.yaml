# rattler-build build --recipe packaging/conda --output-dir DIR
package:
  name: ninefold
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - export CMAKE_ARGS="$CMAKE_ARGS -DNINEFOLD_MPI=OFF"
    - export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=$CPU_COUNT
    - $PYTHON -m pip install --verbose --no-build-isolation --no-deps .

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.22
    - ninja
  host:
    - cli11 >=2.1
    - fftw * nompi_*
    - fmt >=8.1
    - geos >=3.10
    - gmsh >=4.8,<4.16
    - hdf5 >=1.10.7 nompi_*
    - libhwy >=1.0
    - nanobind >=2.12
    - nlohmann_json >=3.10
    - nlopt >=2.7
    - openblas * openmp_*
    - pip
    - plotly >=7.1,<8
    - python
    - scikit-build-core >=1
    - tomlplusplus >=3.3
  run:
    - ${{ pin_compatible('gmsh', upper_bound='x.x') }}
    - libopenblas * openmp_*
    - numpy
    - python
    - scikit-rf
    - scipy >=1.14
    - tomli-w

tests:
  - script:
      - ninefold new dipole mine
      - ninefold run mine/case.toml --out out
      - python -c "import ninefold; assert ninefold.load('out').network.s_db[:, 0, 0].min() < -10"
      - python -c "import ninefold; ninefold.run('mine/case.toml')"

about:
  summary: Full-wave solver for large finite arrays of connected antennas
  license: GPL-3.0-or-later
  license_file: LICENSE
