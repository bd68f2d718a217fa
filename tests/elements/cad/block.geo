// A block of two overlapping solids with a probe inside, a metal stud on top, and a ground sheet.
SetFactory("OpenCASCADE");
Box(1) = {-6, -6, 0, 8, 12, 8};
Box(2) = {0, -6, 0, 6, 12, 8};
Box(3) = {-2, -2, 8, 4, 4, 1};
Rectangle(100) = {-10, -10, 0, 20, 20};
Rectangle(101) = {-5, -1, -4, 5, 2};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} {Surface{101};}
