#include "files/formats/near_field_files.hpp"

#include "files/formats/vtu.hpp"
#include "physics/fields/near_field.hpp"

namespace ninefold {

NearFieldFiles::NearFieldFiles(const std::filesystem::path& folder)
    : folder_(folder),
      table_(folder / "near_field.csv",
             "near_field,excitation,frequency_hz,x_m,y_m,z_m,ex_re,ex_im,ey_re,ey_im,ez_re,ez_im,"
             "hx_re,hx_im,hy_re,hy_im,hz_re,hz_im") {}

void NearFieldFiles::add(const FieldPoints& where, const std::string& excitation,
                         const std::string& stem, double frequency_hz, ConstMatrixView fields) {
  std::vector<ComplexVector> electric, magnetic;
  for (Index col = 0; const Vec3 point : where.points) {
    const auto& e = electric.emplace_back(
        ComplexVector{fields(0, col), fields(0, col + 1), fields(0, col + 2)});
    const auto& h = magnetic.emplace_back(
        ComplexVector{fields(0, col + 3), fields(0, col + 4), fields(0, col + 5)});
    table_.text(where.name).text(excitation).exact({frequency_hz, point.x, point.y, point.z});
    table_.complex({e[0], e[1], e[2], h[0], h[1], h[2]}).end_row();
    col += field_parts;
  }
  write_near_field(folder_, stem, frequency_hz, where, electric, magnetic);
}

}  // namespace ninefold
