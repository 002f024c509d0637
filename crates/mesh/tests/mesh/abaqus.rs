use helmdg_mesh::{AnyMesh, GmshError, GmshErrorKind, Importer, Mesh, parse_gmsh};

/// A unit cube with a prism on top, as Abaqus/CAE lays a file out.
const HOUSE: &str = "*Heading
** A comment
*Part, name=House
*Node
 1, 0., 0., 0.\n 2, 1., 0., 0.\n 3, 1., 1., 0.\n 4, 0., 1., 0.
 5, 0., 0., 1.\n 6, 1., 0., 1.\n 7, 1., 1., 1.\n 8, 0., 1., 1.
 9, 0.5, 0., 2.\n 10, 0.5, 1., 2.D0
*Element, type=AC3D8R
1, 1, 2, 3, 4,
   5, 6, 7, 8
*element, type=AC3D6, elset=Attic
2, 5, 9, 6, 8, 10, 7
*Elset, elset=Air, generate
1, 2, 1
*End Part
*Assembly, name=Assembly
*Instance, name=House-1, part=House
*End Instance
*Node
 1, 9., 9., 9.
*Elset, elset=_Floor_S1, internal, instance=House-1
1,
*Surface, type=ELEMENT, name=Floor
_Floor_S1, S1
*Surface, name=\"East side\"
House-1.1, S4
House-1.Attic, S4
*End Assembly
";

fn open(text: &str) -> Result<Mesh<3>, GmshError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("deck.INP"), text).unwrap();
    let imported = Importer::default().open(folder.path().join("deck.INP"))?;
    let (AnyMesh::Solid(mesh), AnyMesh::Solid(saved)) = (imported.mesh, parse_gmsh(imported.msh.unwrap().as_bytes())?)
    else {
        panic!("expected tetrahedra")
    };
    assert_eq!(mesh.groups(), saved.groups());
    Ok(mesh)
}

#[test]
fn sets_and_surfaces_become_groups() {
    let mesh = open(&HOUSE.replace('\n', "\r\n")).unwrap();
    assert!((mesh.measure() - 1.5).abs() < 1e-14);
    let counts = Vec::from_iter(mesh.groups().iter().map(|group| (group.name(), group.members().len())));
    assert_eq!(counts, [("Floor", 2), ("East side", 4), ("Attic", 3), ("Air", 9)]);
    let centres = |group: usize| mesh.groups()[group].members().iter().map(|&face| mesh.face_centre(face as usize));
    assert!(centres(0).all(|[_, _, z]| z == 0.0));
    assert!(centres(1).all(|[x, _, z]| (x - (1.5 - z / 2.0).min(1.0)).abs() < 1e-14));
}

#[test]
fn what_would_change_the_mesh_unseen_is_refused() {
    for (from, to, line, words) in [
        ("*End Instance", "1., 0., 0.\n*End Instance", 25, "moved"),
        ("*End Assembly", "*Instance, name=Other, part=House", 35, "several"),
        ("*End Part", "*Include, input=more.inp", 22, "*INCLUDE"),
        ("AC3D6", "SPRINGA", 18, "SPRINGA"),
        ("8, 10, 7", "8, 10", 20, "too few nodes"),
        ("_Floor_S1, S1", "_Floor_S1", 31, "name a face"),
        ("House-1.Attic", "Cellar", 34, "Cellar"),
    ] {
        let error = open(&HOUSE.replace(from, to)).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(words), "{error}");
    }
    assert_eq!(open("Point(1) = {0, 0, 0};").unwrap_err().kind(), GmshErrorKind::NoCells);
    for end in 0..HOUSE.len() {
        assert!(open(&HOUSE[..end]).ok().is_none_or(|mesh| mesh.measure() > 0.99));
    }
}
