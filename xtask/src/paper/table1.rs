//! The paper's Table 1, which compares the two methods.

use anyhow::Result;

use super::Experiment;
use super::results::{Norm, Results, order};
use super::run::{LDG, Run};
use super::solve::{Extra, Outcome};
use crate::suite::{Claim, Section, Table, bounds};

pub const EXPERIMENT: Experiment =
    Experiment { name: "table1", title: "The two methods compared", runs, extra: Some(Extra::BestPossible), report };

const K: usize = 10;
const MESHES: [usize; 6] = [5, 10, 20, 40, 80, 160];
const NORMS: [Norm; 2] = [Norm::H1, Norm::Flux];

/// As the paper prints them, for each method and mesh: the H¹ error, the flux error, and seconds.
const PRINTED: [[[f64; 3]; 6]; 2] = [
    [
        [4.1059e-1, 5.4715e-1, 0.0641],
        [1.6915e-1, 2.4712e-1, 0.2381],
        [7.6089e-2, 1.1804e-1, 0.9671],
        [3.6648e-2, 5.7114e-2, 3.9380],
        [1.8151e-2, 2.8319e-2, 15.8194],
        [9.0379e-3, 1.4004e-2, 69.1861],
    ],
    [
        [2.4711e-1, 2.2184e-1, 0.1057],
        [1.4040e-1, 7.6775e-2, 0.4368],
        [6.6992e-2, 3.3630e-2, 1.8356],
        [3.2693e-2, 1.5710e-2, 7.9357],
        [1.6165e-2, 7.7418e-3, 34.5688],
        [8.0949e-3, 3.9127e-3, 157.6018],
    ],
];

fn runs() -> Vec<Run> {
    LDG.into_iter().flat_map(|scheme| MESHES.map(|m| Run::new(scheme, K, m))).collect()
}

/// A line of the table.
struct Line<'a> {
    outcome: &'a Outcome,
    printed: [f64; 3],
}

impl Line<'_> {
    /// The printed error, the error of the real part, and the error of the complex values.
    fn errors(&self, norm: Norm) -> [f64; 3] {
        let printed = self.printed[if norm == Norm::H1 { 0 } else { 1 }];
        [printed, norm.real_part(self.outcome), norm.absolute(self.outcome)]
    }

    /// The orders of those three errors since a coarser mesh.
    fn orders(&self, coarser: &Line, norm: Norm) -> [f64; 3] {
        let point = |line: &Line, i: usize| [line.outcome.run.m as f64, line.errors(norm)[i]];
        [0, 1, 2].map(|i| order(point(coarser, i), point(self, i)))
    }
}

fn report(results: &Results, section: &mut Section) -> Result<()> {
    let methods: [Vec<Line>; 2] = std::array::from_fn(|i| {
        results
            .of(LDG[i], K)
            .0
            .into_iter()
            .zip(PRINTED[i])
            .map(|(outcome, printed)| Line { outcome, printed })
            .collect()
    });
    section.paragraph(format!(
        "The paper's Table 1, for k = {K}. Errors are absolute. “Printed” is the paper's value, “real part” is the error of \
         the real part of the solution computed here, and “complex” is its whole error. “Best possible” is the distance of ∇u \
         from its means over the cells: no piecewise linear function has a smaller complex H¹ error. Seconds here are \
         wall-clock time from mesh to solution; the paper's are CPU time on its authors' machine."
    ));
    for (scheme, lines) in LDG.iter().zip(&methods) {
        for norm in NORMS {
            section.table(format!("{scheme}: {}", norm.name()), table(lines, norm));
        }
    }
    section.claim(matches_printed(&methods, 2, "The printed values are the errors of the complex solution."));
    let below = |line: &&Line| line.outcome.best_possible_h1.is_some_and(|best| line.printed[0] < best);
    section.paragraph(format!(
        "{} of the {} printed H¹ errors are below the best possible one.",
        methods.iter().flatten().filter(below).count(),
        results.0.len()
    ));
    section.claim(matches_printed(
        &methods,
        1,
        "They are the errors of its real part (an inference; the paper does not say so).",
    ));
    comparisons(&methods).into_iter().for_each(|claim| section.claim(claim));
    Ok(())
}

fn table(lines: &[Line], norm: Norm) -> Table {
    let errors = ["1/h", "printed", "order", "real part", "order", "complex", "order", "real part ÷ printed"];
    let others: &[&str] = if norm == Norm::H1 { &["best possible", "printed seconds", "seconds here"] } else { &[] };
    let mut table = Table::new([&errors, others].concat());
    for (i, line) in lines.iter().enumerate() {
        let errors = line.errors(norm);
        let orders = lines[..i].last().map(|coarser| line.orders(coarser, norm));
        let mut row = vec![line.outcome.run.m.to_string()];
        for (j, error) in errors.iter().enumerate() {
            row.extend([format!("{error:.4e}"), orders.map_or(String::new(), |orders| format!("{:.3}", orders[j]))]);
        }
        row.push(format!("{:.3}", errors[1] / errors[0]));
        if norm == Norm::H1 {
            row.push(line.outcome.best_possible_h1.map_or(String::new(), |best| format!("{best:.4e}")));
            row.extend([line.printed[2], line.outcome.seconds].map(|seconds| format!("{seconds:.4}")));
        }
        table.push(row);
    }
    table
}

/// Compares this one of [`Line::errors`] with the printed value.
fn matches_printed(methods: &[Vec<Line>; 2], column: usize, statement: &str) -> Claim {
    let mut claim = Claim::new(statement, "on every mesh, that error divided by the printed one is within 5% of 1");
    for (scheme, lines) in LDG.iter().zip(methods) {
        for norm in NORMS {
            let [least, greatest] = bounds(lines.iter().map(|line| line.errors(norm)).map(|e| e[column] / e[0]));
            claim.case(
                format!("{scheme}, {}: {least:.3} to {greatest:.3}", norm.name()),
                least > 0.95 && greatest < 1.05,
            );
        }
    }
    claim
}

fn comparisons(methods: &[Vec<Line>; 2]) -> [Claim; 3] {
    let mut first_order =
        Claim::new("Both methods converge at first order.", "the last order of each complex error is within 0.1 of 1");
    for (scheme, lines) in LDG.iter().zip(methods) {
        let [.., coarser, finest] = &lines[..] else { continue };
        for norm in NORMS {
            let [.., order] = finest.orders(coarser, norm);
            first_order.case(format!("{scheme}, {}: {order:.3}", norm.name()), (order - 1.0).abs() < 0.1);
        }
    }

    let pairs = || methods[0].iter().zip(&methods[1]).map(|(first, second)| (first.outcome, second.outcome));
    let mut flux = Claim::new("LDG #2 has the smaller flux error.", "its flux error divided by that of #1 is below 1");
    for (first, second) in pairs() {
        let ratio = Norm::Flux.absolute(second) / Norm::Flux.absolute(first);
        flux.case(format!("m = {}: {ratio:.2}", first.run.m), ratio < 1.0);
    }

    let test = "on the finest mesh, the ratio of the times is between 1.5 and 3. This depends on the implementation: \
                helmdg solves for 3 unknowns on an edge for #1 and 4 for #2";
    let mut cost = Claim::new("LDG #2 costs about twice as much as #1.", test).timed();
    if let Some((first, second)) = pairs().next_back() {
        let ratio = second.seconds / first.seconds;
        cost.case(format!("m = {}: {ratio:.2}", first.run.m), (1.5..3.0).contains(&ratio));
    }
    [first_order, flux, cost]
}
