// A plate with an oblique elliptic scar. To make plate.msh: gmsh -2 plate.geo -format msh41
h = 0.1;
Point(1) = {0, 0, 0, h};
Point(2) = {1.5, 0, 0, h};
Point(3) = {1.5, 1, 0, h};
Point(4) = {0, 1, 0, h};

Point(5) = {0.7, 0.5, 0, h};
Point(6) = {0.85, 0.5, 0, 0.7 * h};
Point(7) = {0.7, 0.8, 0, 0.7 * h};
Point(8) = {0.55, 0.5, 0, 0.7 * h};
Point(9) = {0.7, 0.2, 0, 0.7 * h};
Rotate {{0, 0, 1}, {0.7, 0.5, 0}, -Pi / 8} { Point{6:9}; }

For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Ellipse(4 + i) = {5 + i, 5, 7, 6 + i % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};

Physical Surface("healthy", 1) = {1};
Physical Surface("scar", 2) = {2};
