// For a cell of 50 by 40: a solid rod through both x walls, a fin in the near y wall, a strip that
// ends in the far one, where it meets the middle of the next cell's fin, and a stray line.
SetFactory("OpenCASCADE");
Cylinder(1) = {-6, 12, 12, 63, 0, 0, 4};
Rectangle(100) = {15, 0, 0, 20, 22};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{100}; }
Rectangle(101) = {22, 25, 15, 5, 15};
Point(1000) = {1, 2, 70};
Point(1001) = {1, 9, 70};
Line(1000) = {1000, 1001};
