// The bow-tie of tests/cases as a CAD program gives it: whole sheets, with no line at a wall or a
// port. Its right end misses the wall by `rounding`.
SetFactory("OpenCASCADE");
DefineConstant[rounding = 0];
Rectangle(1) = {-20, -8, 0, 100, 64};
x[] = {0, 22, 28, 50 + rounding, 50 + rounding, 28, 22, 0};
y[] = {10, 18.4, 18.4, 10 + rounding, 30, 21.6, 21.6, 30};
For i In {0:7}
  Point(10 + i) = {x[i], y[i], 25};
EndFor
For i In {0:7}
  Line(10 + i) = {10 + i, 10 + (i + 1) % 8};
EndFor
Curve Loop(10) = {10:17};
Plane Surface(2) = {10};
