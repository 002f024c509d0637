//! Straight and curved triangle and tetrahedron meshes, with Gmsh input and VTU output.
