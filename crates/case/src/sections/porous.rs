//! `porous` in a material: the model of its pores.

use helmdg_ldg_forms::{FormError, Pores, Porous, Quantity};

use crate::syntax::{CaseEntry, CaseWriter, Located, Origin, Result, number_text, string_text};

/// What every model takes first, and then what `jca` needs, with an example of each.
const REQUIRED: [(&str, &str); 5] = [
    ("flow_resistivity", "12000"),
    ("porosity", "0.97"),
    ("tortuosity", "1.06"),
    ("viscous_length", "9e-5"),
    ("thermal_length", "1.9e-4"),
];

type PoreSetter = fn(Pores, f64) -> Pores;

/// What `jca` takes for another gas than air.
const OPTIONAL: [(&str, PoreSetter); 3] =
    [("viscosity", Pores::viscosity), ("prandtl", Pores::prandtl), ("heat_ratio", Pores::heat_ratio)];

const MODELS: [(&str, ModelChoice); 3] =
    [("delany-bazley", ModelChoice::DelanyBazley), ("miki", ModelChoice::Miki), ("jca", ModelChoice::Jca)];

#[derive(Clone, Copy, Debug, PartialEq)]
enum ModelChoice {
    DelanyBazley,
    Miki,
    Jca,
}

#[derive(Clone, Debug)]
pub(super) struct PorousSettings {
    origin: Origin,
    name: &'static str,
    model: Porous,
    /// The keys that the case gives.
    parameters: Vec<(&'static str, Located<f64>)>,
}

impl PorousSettings {
    pub fn read(entry: &CaseEntry) -> Result<Self> {
        let keys = [&REQUIRED.map(|(key, _)| key)[..], &OPTIONAL.map(|(key, _)| key)].concat();
        let section = entry.section(&[&["model"], &keys[..]].concat())?;
        let (name, kind) = section.required("model", "\"miki\"")?.choice(&MODELS.map(|row| (row.0, row)))?;
        if kind != ModelChoice::Jca {
            let reason = format!("the model {name} takes only `flow_resistivity`");
            keys[1..].iter().try_for_each(|key| section.refuse(key, &reason))?;
        }
        let required = |index: usize| section.required(REQUIRED[index].0, REQUIRED[index].1)?.number();
        let model = match kind {
            ModelChoice::DelanyBazley => Porous::delany_bazley(required(0)?),
            ModelChoice::Miki => Porous::miki(required(0)?),
            ModelChoice::Jca => {
                let mut pores = Pores::new(required(0)?, required(1)?, required(2)?, required(3)?, required(4)?);
                for (key, set) in OPTIONAL {
                    pores = section.optional(key, CaseEntry::number)?.into_iter().fold(pores, set);
                }
                Porous::jca(pores)
            }
        };
        let given = keys.iter().filter_map(|&key| Some((key, section.get(key)?)));
        let parameters =
            given.map(|(key, entry)| Ok((key, entry.located(CaseEntry::number)?))).collect::<Result<_>>()?;
        Ok(Self { origin: entry.origin(), name, model, parameters })
    }

    pub fn write(&self, writer: &mut CaseWriter) {
        let parameters: String =
            self.parameters.iter().map(|(key, number)| format!(", {key} = {}", number_text(number.value))).collect();
        writer.key("porous", format!("{{ model = {}{parameters} }}", string_text(self.name)));
    }

    pub fn model(&self) -> Porous {
        self.model.clone()
    }

    pub fn at_fault(&self, cause: &FormError) -> Option<&Origin> {
        let FormError::Value { quantity: Quantity::Porous, name, .. } = cause else { return None };
        let parameter = self.parameters.iter().find(|(key, _)| key == name);
        Some(parameter.map_or(&self.origin, |(_, number)| &number.origin))
    }
}
