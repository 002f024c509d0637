//! `helmdg init`.

use super::*;

#[test]
fn examples_are_listed_and_a_misspelt_name_gets_the_nearest() {
    let desk = Desk::new("");
    let list = desk.json("init");
    let names: Vec<_> = list["examples"].as_array().unwrap().iter().map(|example| &example["name"]).collect();
    assert_eq!(
        names,
        [
            "paper",
            "disk",
            "sphere",
            "spheroid",
            "piston",
            "room",
            "muffler",
            "lined-muffler",
            "impedance-tube",
            "ground"
        ]
    );
    desk.fails("init mufler --out new", 2, &["did you mean `muffler`"]);
    assert_eq!(desk.list("."), ["case.toml", "squares.msh"]);
}

#[test]
fn the_printed_command_solves_the_example() {
    let desk = Desk::new("");
    let printed = String::from_utf8(desk.run("init Paper --out a/b").stdout).unwrap();
    desk.json(printed.split_once("helmdg ").unwrap().1);
    assert_eq!(desk.list("a/b"), ["paper-results", "paper.toml"]);
}

#[test]
fn nothing_is_written_if_one_file_exists() {
    let desk = Desk::new("");
    desk.write("mine/ground-receivers.csv", "my own");
    desk.fails("init ground --out mine", 2, &["ground-receivers.csv exists"]);
    desk.fails("init ground --out mine/ground-receivers.csv", 2, &["cannot create"]);
    assert_eq!(desk.list("mine"), ["ground-receivers.csv"]);
    assert_eq!(desk.read("mine/ground-receivers.csv"), "my own");
}
