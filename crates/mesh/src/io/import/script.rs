//! What Gmsh is told before and after it opens a file. Nothing but numbers enters these scripts.

use super::format::ForeignFormat;

/// The file of the labels, beside the script.
pub(super) const LABELS: &str = "labels.txt";

/// How a geometry is to be meshed.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Meshing {
    pub size: Option<f64>,
    pub order: usize,
    pub cells_per_turn: usize,
    /// Whether inner nodes move to untangle the curved cells.
    pub untangles: bool,
    /// The tags of the groups of two sides, the second of which copies the first's mesh.
    pub periodic: Vec<[Vec<i64>; 2]>,
}

/// The lists of solids and faces, and the dimension of the model.
const SURVEY: &str = "
hd_volumes() = Volume{:};
hd_surfaces() = Surface{:};
hd_dimension = (#hd_volumes() > 0) ? 3 : 2;
";

/// Gmsh saves only what is in a group, once there is any.
const SAVING: &str = "
hd_groups() = Physical Surface{:};
If (hd_dimension == 3)
  hd_groups() = Physical Volume{:};
EndIf
If (#hd_groups() == 0)
  Mesh.SaveAll = 1;
EndIf
Mesh.Format = 1;
Mesh.MshFileVersion = 4.1;
Mesh.Binary = 0;
Mesh.NbPartitions = 0;
General.Terminal = 1;
General.Verbosity = 2;
";

/// The bodies of a CAD file share no faces until they are cut by each other. Their measure shrinks if they overlap.
const GLUING: &str = r#"
hd_bodies() = BODY{:};
If (#hd_bodies() > 1)
  hd_apart = 0;
  For hd_i In {0 : #hd_bodies() - 1}
    hd_apart += Abs(Mass BODY{hd_bodies(hd_i)});
  EndFor
  BooleanFragments{ BODY{:}; Delete; }{}
  hd_bodies() = BODY{:};
  hd_joined = 0;
  For hd_i In {0 : #hd_bodies() - 1}
    hd_joined += Abs(Mass BODY{hd_bodies(hd_i)});
  EndFor
  If (hd_joined < 0.99999 * hd_apart)
    Error("the bodies overlap; cut one out of the other, so that the file holds the fluid alone");
  EndIf
EndIf
"#;

/// The box round the faces of the groups TAGS, each of which is one face if the file has no groups of faces.
const SIDE: &str = "
hd_groups() = Physical FACE{:};
hd_side() = {TAGS};
If (#hd_groups() > 0)
  hd_side() = Physical FACE{TAGS};
EndIf
hd_box() = BoundingBox FACE{hd_side()};
";

/// Each face of the second side copies the face of the first whose box is the same but for the shift.
const PAIRING: &str = "
hd_shift() = {hd_box(0) - hd_first_box(0), hd_box(1) - hd_first_box(1), hd_box(2) - hd_first_box(2)};
For hd_i In {0 : #hd_side() - 1}
  hd_copy() = BoundingBox FACE{Abs(hd_side(hd_i))};
  For hd_j In {0 : #hd_first() - 1}
    hd_original() = BoundingBox FACE{Abs(hd_first(hd_j))};
    hd_gap = 0;
    For hd_k In {0 : 5}
      hd_gap += Abs(hd_copy(hd_k) - hd_original(hd_k) - hd_shift(hd_k % 3));
    EndFor
    If (hd_gap < 1e-5 * (Abs(hd_shift(0)) + Abs(hd_shift(1)) + Abs(hd_shift(2))))
      Periodic FACE{Abs(hd_side(hd_i))} = {Abs(hd_first(hd_j))} Translate{hd_shift(0), hd_shift(1), hd_shift(2)};
    EndIf
  EndFor
EndFor
";

/// What holds while the file is opened.
pub(super) fn opening(format: ForeignFormat) -> String {
    // An IGES file is a heap of faces, with edges that agree to a few digits.
    let sewing = "Geometry.OCCSewFaces = 1; Geometry.OCCMakeSolids = 1; Geometry.Tolerance = 1e-4;";
    format!("General.AbortOnError = 4; {}", if format == ForeignFormat::Iges { sewing } else { "" })
}

/// What follows the file.
pub(super) fn closing(format: ForeignFormat, meshing: &Meshing) -> String {
    let mut script = SURVEY.to_owned();
    if format.is_cad() {
        script += "SetFactory(\"OpenCASCADE\");\nGeometry.Tolerance = 1e-8;\n";
        script += &by_dimension(GLUING);
        script += SURVEY;
        script += &labels(2, "Surface", "hd_surfaces");
        script += &labels(3, "Volume", "hd_volumes");
    }
    script += SAVING;
    if format == ForeignFormat::Mesh {
        // In other programs, the groups need not cover the mesh.
        return script + "Mesh.SaveAll = 1;\n";
    }
    for [first, second] in &meshing.periodic {
        let [first, second] =
            [first, second].map(|tags| SIDE.replace("TAGS", format!("{tags:?}").trim_matches(['[', ']'])));
        script +=
            &by_dimension(&format!("{first}hd_first() = hd_side();\nhd_first_box() = hd_box();{second}{PAIRING}"));
    }
    script + &cells(format, meshing)
}

/// With the words for a cell's and a face's entity in place of BODY and FACE.
fn by_dimension(commands: &str) -> String {
    let [solid, flat] = [["Volume", "Surface"], ["Surface", "Curve"]]
        .map(|[body, face]| commands.replace("BODY", body).replace("FACE", face));
    format!("If (hd_dimension == 3){solid}EndIf\nIf (hd_dimension == 2){flat}EndIf\n")
}

fn labels(dimension: usize, entity: &str, list: &str) -> String {
    format!(
        "For hd_i In {{0 : #{list}() - 1}}
           Printf(StrCat(Sprintf(\"{dimension} %.0f \", {list}(hd_i)), {entity}{{{list}(hd_i)}})) >> \"{LABELS}\";
         EndFor\n"
    )
}

/// The sizes that a script gives hold where they are smaller.
fn cells(format: ForeignFormat, &Meshing { size, order, cells_per_turn, untangles, .. }: &Meshing) -> String {
    let mut script = format!("Mesh.MeshSizeFromCurvature = Max(Mesh.MeshSizeFromCurvature, {cells_per_turn});\n");
    if let Some(size) = size {
        script += &format!(
            "Mesh.MeshSizeMax = Min(Mesh.MeshSizeMax, {size:e} / Mesh.MeshSizeFactor / Mesh.ScalingFactor);
             Mesh.MeshSizeMin = Min(Mesh.MeshSizeMin, Mesh.MeshSizeMax);\n"
        );
        if format.is_cad() {
            // A point without a size has a tenth of the model's.
            script += "Mesh.MeshSizeFromPoints = 0;\n";
        }
    }
    // Threads would make the mesh differ from run to run. Meshing the curves discards a mesh that a script has made.
    script += "General.NumThreads = 1;\nMesh.ElementOrder = 1;\nMesh 1;\n";
    script += &format!("Mesh.ElementOrder = {order};\nMesh.SecondOrderLinear = 0;\nMesh.SecondOrderIncomplete = 0;\n");
    // Untangling tetrahedra of a higher order can take minutes on the smallest mesh.
    script + &format!("Mesh.HighOrderOptimize = {} && (hd_dimension == 2 || {order} <= 4);\n", u8::from(untangles))
}
