//! Writes settings back as a case file, with every default spelled out.

use std::path::Path;

use super::entry::number_text;
use super::read::FORMAT;
use super::settings::*;
use crate::GroupId;

/// The text of a case, and the way in which it refers to other files.
struct Writer<'a> {
    text: String,
    name_of: &'a dyn Fn(&Path) -> String,
}

impl Settings {
    /// The case that has these settings. `name_of` gives the name under which it refers to a file.
    pub fn to_toml(&self, name_of: &dyn Fn(&Path) -> String) -> String {
        let mut writer = Writer { text: String::new(), name_of };
        writer.key("format", FORMAT);
        writer.sweep(&self.sweep);
        writer.key("convention", string(self.convention.name()));
        writer.key("separate_sources", self.separate_sources);
        writer.mesh(&self.mesh);
        writer.method(&self.method);
        if let Some(exact) = &self.exact {
            writer.heading("[exact]");
            match exact {
                ExactSettings::Formula(u) => writer.key("u", expression(u)),
                ExactSettings::RadialBessel(_) => writer.key("name", string("radial-bessel")),
            }
        }
        self.materials.iter().for_each(|material| writer.material(material));
        self.boundaries.iter().for_each(|boundary| writer.boundary(boundary));
        self.sources.iter().for_each(|source| writer.source(&source.value));
        self.layer.iter().for_each(|layer| writer.layer(layer));
        writer.output(&self.output);
        writer.text
    }

    /// A text that is the same for cases that differ only in synonyms and in the places of their files.
    pub fn canonical(&self) -> String {
        let mut settings = self.clone();
        settings.boundaries.iter_mut().for_each(|boundary| boundary.kind_name = boundary.kind.name());
        settings.to_toml(&|_| String::new())
    }

    /// The files that the case refers to.
    pub fn files(&self) -> Vec<std::path::PathBuf> {
        let files = std::cell::RefCell::new(Vec::new());
        self.to_toml(&|path| {
            files.borrow_mut().push(path.to_owned());
            String::new()
        });
        files.into_inner()
    }
}

impl Writer<'_> {
    fn heading(&mut self, heading: &str) {
        self.text += &format!("\n{heading}\n");
    }

    fn key(&mut self, key: &str, value: impl std::fmt::Display) {
        self.text += &format!("{key} = {value}\n");
    }

    fn file(&self, path: &Path) -> String {
        string(&(self.name_of)(path))
    }

    fn sweep(&mut self, sweep: &Sweep) {
        let value = match sweep.values[..] {
            [single] => number_text(single),
            [from, .., to] if sweep.is_range => {
                format!("{{ from = {}, to = {}, count = {} }}", number_text(from), number_text(to), sweep.values.len())
            }
            _ => numbers(&sweep.values),
        };
        self.key(if sweep.in_hertz { "frequency" } else { "wavenumber" }, value);
    }

    fn mesh(&mut self, mesh: &MeshSettings) {
        self.heading("[mesh]");
        match &mesh.shape.value {
            MeshShape::Box { min, max, cells } => {
                self.key("box", format!("{{ min = {}, max = {}, cells = {cells:?} }}", numbers(min), numbers(max)));
            }
            MeshShape::File(path) => self.key("file", self.file(path)),
        }
        self.key("scale", number_text(mesh.scale));
        self.key("refine", mesh.refine);
    }

    fn method(&mut self, method: &MethodSettings) {
        self.heading("[method]");
        self.key("name", string(method.family.name()));
        match method.accuracy.value {
            Accuracy::Degree(degree) => self.key("degree", degree),
            Accuracy::Tolerance(tolerance) => self.key("tolerance", number_text(tolerance)),
        }
        match &method.penalty {
            None => {}
            Some(PenaltySettings::Preset(preset)) => self.key("penalty", string(preset.name())),
            Some(PenaltySettings::Formulas { beta, delta }) => {
                self.key("beta", expression(beta));
                self.key("delta", expression(delta));
            }
        }
    }

    fn material(&mut self, material: &MaterialEntry) {
        self.heading("[[material]]");
        if !material.regions.is_empty() {
            self.key("regions", groups(&material.regions));
        }
        // The speed has no default in a case with a frequency.
        let coefficients = [
            ("speed", &material.speed, None),
            ("density", &material.density, Some(1)),
            ("loss", &material.loss, Some(0)),
        ];
        for (key, coefficient, default) in coefficients {
            match coefficient {
                None => default.into_iter().for_each(|value| self.key(key, value)),
                Some(Coefficient::Formula(formula)) => self.key(key, expression(formula)),
                Some(Coefficient::Grid { file, min, max, .. }) => {
                    let (file, min, max) = (self.file(file), numbers(min), numbers(max));
                    self.key(key, format!("{{ file = {file}, min = {min}, max = {max} }}"));
                }
            }
        }
    }

    fn boundary(&mut self, boundary: &BoundaryEntry) {
        self.heading("[[boundary]]");
        self.key("on", groups(&boundary.on));
        self.key("type", string(boundary.kind_name));
        boundary.value.iter().for_each(|value| self.key("value", expression(value)));
    }

    fn source(&mut self, source: &SourceEntry) {
        self.heading("[[source]]");
        let (kind, point, (key, value)) = match source {
            SourceEntry::Point { at, amplitude } => ("point", Some(("at", at)), ("amplitude", amplitude)),
            SourceEntry::PlaneWave { direction, amplitude } => {
                ("plane-wave", Some(("direction", direction)), ("amplitude", amplitude))
            }
            SourceEntry::Volume(value) => ("volume", None, ("value", value)),
        };
        self.key("type", string(kind));
        point.into_iter().for_each(|(key, point)| self.key(key, numbers(&point.value)));
        self.key(key, expression(value));
    }

    fn layer(&mut self, layer: &LayerSettings) {
        self.heading("[pml]");
        self.key("shape", string(if matches!(layer.shape, LayerShape::Box { .. }) { "box" } else { "radial" }));
        self.key("thickness", number_text(layer.thickness));
        match &layer.shape {
            LayerShape::Box { sides } if !sides.is_empty() => {
                self.key("sides", list(sides, |side| string(SIDES[side.value].0)));
            }
            LayerShape::Radial { center: Some(center) } => self.key("center", numbers(&center.value)),
            _ => {}
        }
    }

    fn output(&mut self, output: &OutputSettings) {
        self.heading("[output]");
        match &output.probes {
            ProbeSettings::List(probes) => self.key("probes", list(probes, |probe| numbers(&probe.at))),
            ProbeSettings::File(path) => self.key("probes", format!("{{ file = {} }}", self.file(path))),
        }
        match output.far_field.as_ref().map(|directions| &directions.value) {
            None => {}
            Some(Directions::Count(count)) => self.key("far_field", format!("{{ count = {count} }}")),
            Some(Directions::List(directions)) => {
                self.key("far_field", format!("{{ directions = {} }}", list(directions, |d| numbers(d))));
            }
        }
        self.key("reference_pressure", number_text(output.reference_pressure));
        self.key("fields", output.fields.map_or(string("auto"), |fields| fields.to_string()));
        if let Some(Located { value: (axis, position), .. }) = output.slice {
            self.key("slice", format!("{{ {} = {} }}", ["x", "y", "z"][axis], number_text(position)));
        }
    }
}

fn string(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn list<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(text).collect::<Vec<_>>().join(", "))
}

fn numbers(values: &[f64]) -> String {
    list(values, |value| number_text(*value))
}

fn groups(groups: &[Located<GroupId>]) -> String {
    list(groups, |group| match &group.value {
        GroupId::Name(name) => string(name),
        GroupId::Tag(tag) => tag.to_string(),
        _ => String::new(),
    })
}

fn expression(expression: &Expression) -> String {
    expression.text.parse().map_or_else(|_| string(&expression.text), number_text)
}
