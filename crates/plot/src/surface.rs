//! Shaded surfaces.

use crate::axis::{Scale, drawable, extent};
use crate::frame::{draw_tick, widest_label};
use crate::render::{self, FINE};
use crate::scene::{Anchor, GRID, INK, NORMAL, Point, Primitive, Rect, Rgb, Scene};
use crate::{ColourMap, PlotError, text};

type Vector = [f64; 3];

/// Pixels to the longer horizontal side of the box.
const SIDE: f64 = 310.0;
/// Pixels to its height.
const HEIGHT: f64 = 190.0;
/// The viewer stands towards −x and −y, turned this far from −y and raised this far, in radians.
const TURN: f64 = 0.65;
const RISE: f64 = 0.55;

/// Triangles in space as a shaded surface, coloured by height. They need not join, so jumps stay visible.
#[derive(Clone, Debug)]
pub struct SurfacePlot {
    title: String,
    axes: [String; 3],
    triangles: Vec<[Vector; 3]>,
    map: ColourMap,
    range: Option<[f64; 2]>,
}

impl SurfacePlot {
    /// Takes the corners `[x, y, z]` of each triangle. A triangle with a corner that is not finite is left out.
    pub fn new(triangles: impl IntoIterator<Item = [[f64; 3]; 3]>) -> Self {
        let triangles =
            triangles.into_iter().filter(|corners| corners.iter().flatten().all(|&c| drawable(c))).collect();
        let axes = ["x", "y", "z"].map(String::from);
        Self { title: String::new(), axes, triangles, map: ColourMap::Sequential, range: None }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Names the axes, which are otherwise x, y and z.
    pub fn axes(self, x: impl Into<String>, y: impl Into<String>, z: impl Into<String>) -> Self {
        Self { axes: [x.into(), y.into(), z.into()], ..self }
    }

    /// Sets the colour map, which is otherwise sequential.
    pub fn colour_map(self, map: ColourMap) -> Self {
        Self { map, ..self }
    }

    /// Fixes the range of z and of the colours, so that plots can be compared. Corners beyond it move to its ends.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: Some([min, max]), ..self }
    }

    /// The figure as a PNG file.
    ///
    /// # Errors
    /// If a range that was set cannot be shown, or drawing fails.
    pub fn png(&self) -> Result<Vec<u8>, PlotError> {
        let along = |axis: usize| self.triangles.iter().flatten().map(move |corner| corner[axis]);
        let [x, y] = [0, 1].map(|axis| Scale::covering(extent(along(axis))));
        let scales = [x, y, self.map.scale(self.range, along(2))?];
        let side = |scale: Scale| SIDE * (scale.span() / x.span().max(y.span())).max(0.2);
        let sides = [side(x), side(y), HEIGHT];
        let ticks = [0, 1, 2].map(|axis| scales[axis].ticks(sides[axis] / if axis == 2 { 26.0 } else { 55.0 }));

        let left = widest_label(&ticks[2]).max(widest_label(&ticks[1])).ceil() + 40.0;
        let width = (sides[0] * TURN.cos() + sides[1] * TURN.sin()).ceil();
        let height = ((sides[0] * TURN.sin() + sides[1] * TURN.cos()) * RISE.sin() + HEIGHT * RISE.cos()).ceil();
        let mut scene = Scene::new(left + width + widest_label(&ticks[0]) + 16.0, &self.title, left + width / 2.0);
        let view = View { sides, area: Rect { left, top: scene.height, width, height } };
        scene.height += height + 36.0;

        // The floor and the two far walls, ruled at the ticks.
        for (wall, level) in [(0, 1.0), (1, 1.0), (2, 0.0)] {
            for (axis, across) in [((wall + 1) % 3, (wall + 2) % 3), ((wall + 2) % 3, (wall + 1) % 3)] {
                for at in ticks[axis].iter().map(|tick| tick.at).chain([0.0, 1.0]) {
                    let ends = [0.0, 1.0].map(|end| {
                        let mut point = [level; 3];
                        point[axis] = at;
                        point[across] = end;
                        point
                    });
                    scene.line(ends.map(|end| view.place(end)), GRID, 0.7);
                }
            }
        }
        scene.shapes.push(self.shaded(&view, scales));

        let edges =
            [([0.0; 3], [0.6, 0.8], 52.0), ([0.0; 3], [-0.8, 0.6], 58.0), ([0.0, 1.0, 0.0], [-1.0, 0.0], left - 16.0)];
        for (axis, (start, outward, distance)) in edges.into_iter().enumerate() {
            let on_edge = |at: f64| view.place(std::array::from_fn(|i| if i == axis { at } else { start[i] }));
            scene.line([on_edge(0.0), on_edge(1.0)], INK, 0.8);
            ticks[axis].iter().for_each(|tick| draw_tick(&mut scene, tick, on_edge(tick.at), outward));
            let at = [0, 1].map(|i| on_edge(0.5)[i] + distance * outward[i]);
            let anchor = [Anchor::Start, Anchor::End, Anchor::Upright][axis];
            scene.text(&text::elide(&self.axes[axis], NORMAL, [110.0, 90.0, 180.0][axis]), at, NORMAL, anchor);
        }
        render::png(&scene)
    }

    /// Rasterises the triangles, keeping the nearest at each sample.
    fn shaded(&self, view: &View, scales: [Scale; 3]) -> Primitive {
        let [columns, rows] = [view.area.width, view.area.height].map(|side| (side * FINE) as usize);
        let mut pixels: Vec<Option<Rgb>> = vec![None; columns * rows];
        let mut depths = vec![f32::INFINITY; columns * rows];
        let colour = self.map.lookup();
        for triangle in &self.triangles {
            let fractions = triangle.map(|corner| [0, 1, 2].map(|i| scales[i].fraction(corner[i]).clamp(0.0, 1.0)));
            let seen = fractions.map(|corner| view.project(corner).map(|coordinate| coordinate * FINE));
            let light = brightness(seen);
            for_each_sample(seen, [columns, rows], |index, weights| {
                let mix = |values: Vector| dot(values, weights);
                let depth = mix(seen.map(|corner| corner[2])) as f32;
                if depth < depths[index] {
                    depths[index] = depth;
                    let lit = colour(mix(fractions.map(|corner| corner[2]))).map(|c| (f64::from(c) * light) as u8);
                    pixels[index] = Some(lit);
                }
            });
        }
        Primitive::Image { area: view.area, columns, pixels }
    }
}

/// An orthographic view of a box with these sides, which fills the area.
struct View {
    sides: Vector,
    area: Rect,
}

impl View {
    /// From fractions of the sides to pixels rightwards and downwards within the area, and away from the viewer.
    fn project(&self, fractions: Vector) -> Vector {
        let [x, y, z] = [0, 1, 2].map(|axis| fractions[axis] * self.sides[axis]);
        let right = x * TURN.cos() + (self.sides[1] - y) * TURN.sin();
        let back = x * TURN.sin() + y * TURN.cos();
        [right, self.area.height - back * RISE.sin() - z * RISE.cos(), back * RISE.cos() - z * RISE.sin()]
    }

    fn place(&self, fractions: Vector) -> Point {
        let [x, y, _] = self.project(fractions);
        [self.area.left + x, self.area.top + y]
    }
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Diffuse light from over the viewer's left shoulder, on either side of a projected triangle.
fn brightness([a, b, c]: [Vector; 3]) -> f64 {
    const TO_LIGHT: Vector = [-0.36, -0.8, -0.48];
    let [u, v] = [b, c].map(|corner| [0, 1, 2].map(|i| corner[i] - a[i]));
    let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
    let facing = -normal[2].signum() * dot(normal, TO_LIGHT) / dot(normal, normal).sqrt();
    0.7 + 0.3 * facing
}

/// Calls `visit(index, barycentric coordinates)` for each sample that a projected triangle covers.
fn for_each_sample([a, b, c]: [Vector; 3], size: [usize; 2], mut visit: impl FnMut(usize, Vector)) {
    let twice_area = |p: Vector, q: Vector, [x, y]: Point| (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x);
    let whole = twice_area(a, b, [c[0], c[1]]);
    let covered = |i: usize| a[i].min(b[i]).min(c[i]) as usize..(a[i].max(b[i]).max(c[i]).ceil() as usize).min(size[i]);
    for row in covered(1) {
        for column in covered(0) {
            let sample = [column as f64 + 0.5, row as f64 + 0.5];
            let weights = [(b, c), (c, a), (a, b)].map(|(p, q)| twice_area(p, q, sample) / whole);
            if weights.iter().all(|weight| (-1e-9..=1.0 + 1e-9).contains(weight)) {
                visit(row * size[0] + column, weights);
            }
        }
    }
}
