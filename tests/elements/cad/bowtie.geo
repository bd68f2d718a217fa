// The bow-tie of tests/cases as a CAD program gives it: whole sheets, with no line at a wall or a port.
SetFactory("OpenCASCADE");
Rectangle(1) = {-10, -8, 0, 72, 60};
Point(11) = {0, 10, 25};
Point(12) = {25, 18.4, 25};
Point(13) = {50, 10, 25};
Point(14) = {50, 30, 25};
Point(15) = {25, 21.6, 25};
Point(16) = {0, 30, 25};
For i In {11:16}
  Line(i) = {i, 11 + (i - 10) % 6};
EndFor
Curve Loop(11) = {11:16};
Plane Surface(2) = {11};
