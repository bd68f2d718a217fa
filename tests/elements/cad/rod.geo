// A round dipole, 46 mm long and 2 mm thick.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, -23, 0, 0, 46, 1};
