//! The figures as their readers see them: SVG text, decoded pixels and HTML.

use helmdg_plot::{
    Axis, ColourMap, Dash, FieldPlot, Figure, LinePlot, Marker, Page, PlotError, PolarPlot, Series, SurfacePlot, Table,
    Verdict, Wireframe,
};

const BLUE: &str = "#0072B2";

/// The positions of the pixels of a PNG file that pass a test, with y downwards.
fn pixels(file: &[u8], test: impl Fn([i32; 3]) -> bool) -> Vec<[usize; 2]> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width as usize;
    let passing = bytes.chunks(3).enumerate().filter(|(_, rgb)| test([0, 1, 2].map(|i| rgb[i].into())));
    passing.map(|(index, _)| [index % width, index / width]).collect()
}

fn red([r, _, b]: [i32; 3]) -> bool {
    r > b + 40
}

fn blue([r, _, b]: [i32; 3]) -> bool {
    b > r + 40
}

/// How many elements of this kind have the colour of the first series.
fn count(svg: &str, element: &str) -> usize {
    svg.lines().filter(|line| line.starts_with(&format!("<{element} ")) && line.contains(BLUE)).count()
}

fn log_plot(points: &[[f64; 2]]) -> LinePlot {
    LinePlot::new(Axis::log("x"), Axis::log("y")).series(Series::new("", points.to_vec()))
}

#[test]
fn points_that_cannot_be_shown_break_the_line() {
    for bad in [f64::NAN, f64::INFINITY, 0.0, -1.0] {
        let svg = log_plot(&[[1.0, 1.0], [2.0, 2.0], [3.0, bad], [4.0, 4.0], [bad, 5.0], [6.0, 6.0], [7.0, 7.0]])
            .svg()
            .unwrap();
        assert_eq!((count(&svg, "polyline"), count(&svg, "circle")), (2, 1), "{bad}");
    }
}

#[test]
fn empty_and_single_point_series_are_drawn() {
    assert!(log_plot(&[]).slope(-1.0).svg().unwrap().contains("no data"));
    assert_eq!(count(&log_plot(&[[3.0, 1e-9]]).slope(-1.0).svg().unwrap(), "circle"), 1);
    assert!(pixels(&log_plot(&[[3.0, 1e-9]]).png().unwrap(), blue).len() > 50);
}

#[test]
fn extreme_values_stay_on_the_page() {
    let values = [0.0, 5e-324, 1e-300, 1.0, 1.0 + 1e-15, -1e299, 1e299, f64::MAX, f64::NEG_INFINITY, f64::NAN];
    for (a, b) in values.iter().flat_map(|&a| values.map(|b| (a, b))) {
        let series = Series::new("s", [[a, b], [b, a]]).dash(Dash::Dashed);
        let axes = [Axis::linear(""), Axis::log(""), Axis::linear("").range(0.0, 1e-200)];
        let plots = axes.map(|axis| LinePlot::new(axis.clone(), axis).series(series.clone()).slope(a).svg());
        let others = [PolarPlot::new("").series(series).svg(), Wireframe::new([[[a, b], [b, a], [a, a]]]).svg()];
        for svg in plots.into_iter().chain(others).map(Result::unwrap) {
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{a} {b}");
            let points =
                svg.split("points=\"").skip(1).flat_map(|rest| rest.split('"').next().unwrap().split([' ', ',']));
            let mut coordinates = points.filter(|text| !text.is_empty()).map(|text| text.parse::<i32>().unwrap());
            assert!(coordinates.all(|coordinate| (0..10_000).contains(&coordinate)), "{a} {b}");
        }
    }
}

#[test]
fn twelve_series_have_twelve_styles() {
    let mut plot = LinePlot::new(Axis::linear(""), Axis::linear(""));
    let mut styles = std::collections::HashSet::new();
    for _ in 0..12 {
        let lines = |plot: &LinePlot| plot.svg().unwrap().lines().map(String::from).collect::<Vec<_>>();
        let before = lines(&plot);
        plot = plot.series(Series::new("", [[0.0, 0.0], [1.0, 1.0]]));
        let added: Vec<String> = lines(&plot).into_iter().filter(|line| !before.contains(line)).collect();
        assert!(!added.is_empty() && styles.insert(added));
    }
}

#[test]
fn bad_ranges_and_rasters_are_errors() {
    let plot = |axis| LinePlot::new(axis, Axis::linear("")).svg().unwrap_err().to_string();
    assert!(plot(Axis::log("").range(0.0, 7.0)).contains("from 0 to 7"));
    assert!(plot(Axis::linear("").range(2.0, f64::NAN)).contains("from 2 to NaN"));
    assert!(matches!(FieldPlot::raster_size([0.0; 2], [1.0, 0.0]), Err(PlotError::Range { .. })));
    assert!(matches!(
        FieldPlot::new([0.0; 2], [1.0; 2], [2, 2], vec![None; 3]),
        Err(PlotError::Raster { found: 3, .. })
    ));
    assert!(matches!(FieldPlot::new([0.0; 2], [1.0; 2], [0, 0], vec![]), Err(PlotError::Raster { .. })));
}

#[test]
fn polar_angles_run_anticlockwise_from_the_right() {
    let dot = |angle: f64| Series::new("", [[angle, 0.0]]).marker(Marker::Square);
    let png = PolarPlot::new("dB").series(dot(0.0)).series(dot(std::f64::consts::FRAC_PI_2)).png().unwrap();
    let (east, north) = (pixels(&png, blue)[0], pixels(&png, red)[0]);
    assert!(east[0] > north[0] + 300 && east[1] > north[1] + 300);
}

#[test]
fn a_field_keeps_its_shape_and_has_y_upwards() {
    let (min, max) = ([0.0, 0.0], [3.0, 1.0]);
    let size = FieldPlot::raster_size(min, max).unwrap();
    assert!((size[0] as f64 / size[1] as f64 - 3.0).abs() < 0.01);
    // A red square at the top left. The colour bar lies beyond x = 1000.
    let value = |[x, y]: [f64; 2]| (x < 0.5 && y > 0.5).then_some(0.5);
    let samples = FieldPlot::sample_points(min, max, [6, 2]).map(value).collect();
    let png = FieldPlot::new(min, max, [6, 2], samples).unwrap().range(-1.0, 1.0).png().unwrap();
    let square: Vec<_> = pixels(&png, red).into_iter().filter(|pixel| pixel[0] < 1000).collect();
    let (first, last) = (square[0], square[square.len() - 1]);
    assert!((last[0] - first[0]).abs_diff(last[1] - first[1]) <= 3);
    let grey = pixels(&png, |rgb| rgb == [0xb8; 3]);
    let beside = |at: [usize; 2]| grey.contains(&at);
    assert!(beside([last[0] + 50, last[1] - 50]) && beside([last[0] - 50, last[1] + 50]));
}

#[test]
fn constant_and_missing_fields_are_drawn() {
    for (sample, map) in
        [(Some(0.0), ColourMap::Diverging), (Some(2.0), ColourMap::Sequential), (None, ColourMap::Diverging)]
    {
        let png = FieldPlot::new([0.0; 2], [1.0; 2], [1, 1], vec![sample]).unwrap().colour_map(map).png().unwrap();
        assert_eq!(pixels(&png, |rgb| rgb == [0xb8; 3]).len() > 100_000, sample.is_none());
    }
}

#[test]
fn the_nearer_triangle_hides_the_farther_in_either_order() {
    let flat = |z: f64| [[0.0, 0.0, z], [1.0, 0.0, z], [0.0, 1.0, z]];
    let draw = |triangles: &[_]| {
        SurfacePlot::new(triangles.to_vec()).colour_map(ColourMap::Diverging).range(-2.0, 2.0).png().unwrap()
    };
    let both = draw(&[flat(0.6), flat(-0.6)]);
    assert_eq!(both, draw(&[flat(-0.6), flat(0.6), flat(f64::NAN)]));
    assert!(pixels(&both, red).len() as f64 > 0.99 * pixels(&draw(&[flat(0.6)]), red).len() as f64);
    assert!(pixels(&both, blue).len() < pixels(&draw(&[flat(-0.6)]), blue).len() * 9 / 10);
}

#[test]
fn text_is_escaped_everywhere() {
    let text = "<b a=\"1\">&\u{1}";
    let svg =
        LinePlot::new(Axis::linear(text), Axis::linear(text)).title(text).series(Series::new(text, [])).svg().unwrap();
    assert!(!svg.contains('\u{1}'));
    let png = Wireframe::new([[[0.0, 0.0], [1.0, 1.0]]]).png().unwrap();
    let mut page = Page::new(text);
    page.heading(text).subheading(text).paragraph(text).code(text).verdict(Verdict::Fails, text, text);
    page.table(Table::new([text], [[text]]).caption(text)).figures([Figure::svg(svg), Figure::png(png).caption(text)]);
    let html = page.html();
    assert!(!html.contains("<b "));
    assert_eq!(html.matches("&lt;b a=&quot;1&quot;&gt;&amp;").count(), 17);
    assert!(html.contains("src=\"data:image/png;base64,iVBORw0KGgo"));
}
