//! Writes a page with each kind of figure: `cargo run --release -p helmdg-plot --example gallery > gallery.html`.

use helmdg_plot::{
    Axis, ColourMap, FieldPlot, Figure, LinePlot, Marker, Page, PlotError, PolarPlot, Series, SurfacePlot, Table,
    Verdict, Wireframe,
};

/// The triangles of an n × n grid on [−½, ½]².
fn grid(n: u32) -> impl Iterator<Item = [[f64; 2]; 3]> {
    let node = move |i: u32, j: u32| [i, j].map(|index| f64::from(index) / f64::from(n) - 0.5);
    let halves = move |i, j| [node(i + 1, j), node(i, j + 1)].map(|side| [node(i, j), side, node(i + 1, j + 1)]);
    (0..n * n).flat_map(move |square| halves(square % n, square / n))
}

fn ripple([x, y]: [f64; 2]) -> f64 {
    (30.0 * x.hypot(y)).cos() / (1.0 + 8.0 * x.hypot(y))
}

fn field(min: [f64; 2], max: [f64; 2], value: impl Fn([f64; 2]) -> f64) -> Result<FieldPlot, PlotError> {
    let size = FieldPlot::raster_size(min, max)?;
    let samples = FieldPlot::sample_points(min, max, size).map(|[x, y]| (x.hypot(y) > 0.1).then(|| value([x, y])));
    FieldPlot::new(min, max, size, samples.collect())
}

fn main() -> Result<(), PlotError> {
    let mut powers = LinePlot::new(Axis::log("n"), Axis::log("error")).title("Twelve powers").slope(-6.0);
    for i in 0..12 {
        let order = 0.5 * (i + 1) as f64;
        let points = [4.0, 8.0, 16.0, 32.0, 64.0].map(|n: f64| [n, n.powf(-order)]);
        powers = powers.series(Series::new(format!("order {order}"), points).marker(Marker::nth(i)));
    }
    let angles = || (0..360).map(|degrees| f64::from(degrees).to_radians());
    let lobes = |n: f64| angles().map(move |a| [a, 20.0 * (0.05 + (n * a).cos() * (a / 2.0).cos()).abs().log10()]);
    let polar = PolarPlot::new("dB").title("Lobes").series(Series::new("two", lobes(2.0)));
    let polar = polar.series(Series::new("five", lobes(5.0)));
    let tangent = LinePlot::new(Axis::linear("angle"), Axis::linear("tangent").range(-4.0, 4.0))
        .series(Series::new("", angles().map(|a| [a, a.tan()])));

    let signed = field([-0.5; 2], [0.5; 2], ripple)?.title("A signed field").quantity("Re u");
    let small = field([-0.5, -0.2], [2.5, 0.2], |x| 1e-6 * ripple(x).abs())?.colour_map(ColourMap::Sequential);
    let surface = SurfacePlot::new(grid(60).map(|corners| corners.map(|[x, y]| [x, y, ripple([x, y])])));

    let mut page = Page::new("Gallery");
    page.heading("Curves")
        .figures([Figure::svg(powers.svg()?).caption("SVG"), Figure::png(powers.png()?).caption("PNG")])
        .figures([Figure::svg(polar.svg()?), Figure::png(tangent.png()?)])
        .heading("Pictures")
        .figures([Figure::png(signed.png()?), Figure::png(small.quantity("|u|").png()?)])
        .figures([Figure::png(surface.title("A surface").png()?), Figure::svg(Wireframe::new(grid(6)).svg()?)])
        .heading("Text")
        .table(Table::new(["name", "n", "n²"], [["three", "3", "9"], ["twelve", "12", "144"]]).caption("Squares"))
        .verdict(Verdict::Partly, "Primes are odd.", "All but 2.");
    print!("{}", page.html());
    Ok(())
}
