// The wall of a chamber: a sphere of radius 10, open below, with two veins. To make dome.msh: gmsh -2 dome.geo -format msh41
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 10};
Delete { Volume{1}; }
Box(2) = {-11, -11, -11, 22, 22, 7};
Cylinder(3) = {0, 0, 0, 4, 5, 10, 2};
Cylinder(4) = {0, 0, 0, 4, -5, 10, 2};
BooleanDifference{ Surface{1}; Delete; }{ Volume{2, 3, 4}; Delete; }
Sphere(5) = {-8, 0, 6, 3};
node() = BooleanIntersection{ Surface{1}; }{ Volume{5}; Delete; };
wall() = BooleanDifference{ Surface{1}; Delete; }{ Surface{node()}; };
Coherence;
Physical Surface("wall", 1) = {wall()};
Physical Surface("node", 2) = {node()};
Mesh.MeshSizeMax = 1.3;
