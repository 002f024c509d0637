//! The nodes, elements, element sets and surfaces of a file.

use std::collections::{BTreeMap, BTreeSet};

use super::element::AbaqusType;
use crate::io::gmsh::{GmshError, GmshErrorKind};

/// Keywords that make or move nodes or elements.
const UNREAD: [&str; 8] = ["INCLUDE", "SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"];
const FLATTEN: &str = "export the mesh as one flat file, without parts and assemblies";

pub(super) struct AbaqusElement {
    pub kind: AbaqusType,
    pub nodes: Vec<u64>,
}

/// An element set, or a surface.
pub(super) struct AbaqusSet {
    pub name: String,
    pub is_surface: bool,
    /// A part and its assembly may each have a set of one name.
    pub is_in_part: bool,
    /// Whether it only serves to define others.
    pub is_internal: bool,
    /// Each element, or one of its faces, counted from 0.
    pub members: BTreeSet<(u64, Option<usize>)>,
}

#[derive(Default)]
pub(super) struct Deck {
    pub nodes: Vec<(u64, [f64; 3])>,
    pub elements: BTreeMap<u64, AbaqusElement>,
    pub sets: Vec<AbaqusSet>,
    block: DeckBlock,
    /// The numbers of an element that goes on in the next line.
    pending: Vec<u64>,
    is_in_part: bool,
    instances: usize,
}

/// What the lines below a keyword hold. Sets are given by their positions.
#[derive(Clone, Copy, Default)]
enum DeckBlock {
    #[default]
    Other,
    Nodes,
    Elements(AbaqusType, Option<usize>),
    Set(usize),
    Ranges(usize),
    Surface(usize),
    Placement,
}

impl Deck {
    pub fn read(text: &str) -> Result<Self, GmshError> {
        let mut deck = Self::default();
        let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with("**")).peekable();
        while let Some((number, line)) = lines.next() {
            let outcome = match line.strip_prefix('*') {
                Some(keyword) if keyword.ends_with(',') => {
                    let rest = lines.next_if(|(_, line)| line.contains('=') && !line.starts_with('*'));
                    deck.start_block(&format!("{keyword}{}", rest.map_or("", |(_, line)| line)))
                }
                Some(keyword) => deck.start_block(keyword),
                None if line.is_empty() => Ok(()),
                None => deck.read_line(&line.trim_end_matches(',').split(',').map(str::trim).collect::<Vec<_>>()),
            };
            outcome.map_err(|message| GmshError::new(GmshErrorKind::Malformed, message).at_line(number))?;
        }
        if !deck.pending.is_empty() {
            return Err(GmshError::new(GmshErrorKind::CutShort, "the file ends inside an element; copy it again"));
        }
        Ok(deck)
    }

    fn start_block(&mut self, line: &str) -> Result<(), String> {
        if let Some(number) = self.pending.first() {
            return Err(format!("element {number}, above this line, has too few nodes"));
        }
        let keyword = line.split(',').next().unwrap_or_default().trim().to_ascii_uppercase();
        let parameter = |key: &str| {
            let mut pairs = line.split(',').skip(1).map(|pair| pair.split_once('=').unwrap_or((pair, "")));
            pairs
                .find(|(name, _)| name.trim().eq_ignore_ascii_case(key))
                .map(|(_, value)| value.trim().trim_matches('"'))
        };
        let required = |key: &str| parameter(key).ok_or_else(|| format!("*{keyword} lacks its {key}"));
        let is_other = |key: &str, usual: &str| parameter(key).is_some_and(|value| !value.eq_ignore_ascii_case(usual));
        let is_internal = parameter("INTERNAL").is_some();
        self.block = match keyword.as_str() {
            "NODE" | "ELEMENT" if parameter("INPUT").is_some() || is_other("SYSTEM", "R") => {
                return Err(format!("INPUT and SYSTEM are not supported; {FLATTEN}"));
            }
            // The nodes of an assembly are points of reference, numbered apart from those of its part.
            "NODE" if self.instances > 0 && !self.is_in_part => DeckBlock::Other,
            "NODE" => DeckBlock::Nodes,
            "ELEMENT" => {
                let name = required("TYPE")?.to_ascii_uppercase();
                let unknown = || format!("the element type {name} is not supported; export the fluid's cells alone");
                let kind = AbaqusType::named(&name).ok_or_else(unknown)?;
                DeckBlock::Elements(kind, parameter("ELSET").map(|name| self.set(name, false, false)))
            }
            "ELSET" => {
                let set = self.set(required("ELSET")?, false, is_internal);
                if parameter("GENERATE").is_some() { DeckBlock::Ranges(set) } else { DeckBlock::Set(set) }
            }
            "SURFACE" if !is_other("TYPE", "ELEMENT") => {
                DeckBlock::Surface(self.set(required("NAME")?, true, is_internal))
            }
            "PART" | "INSTANCE" => {
                let is_instance = keyword == "INSTANCE";
                if self.instances > 0 || !is_instance && !self.elements.is_empty() {
                    return Err(format!("the file has several parts or instances; {FLATTEN}"));
                }
                self.instances += usize::from(is_instance);
                self.is_in_part = true;
                if is_instance { DeckBlock::Placement } else { DeckBlock::Other }
            }
            "END PART" | "END INSTANCE" => {
                self.is_in_part = false;
                DeckBlock::Other
            }
            _ if UNREAD.contains(&keyword.as_str()) => return Err(format!("*{keyword} is not supported; {FLATTEN}")),
            _ => DeckBlock::Other,
        };
        Ok(())
    }

    fn read_line(&mut self, words: &[&str]) -> Result<(), String> {
        match self.block {
            DeckBlock::Other => {}
            DeckBlock::Placement => return Err(format!("the instance is moved, which is not supported; {FLATTEN}")),
            DeckBlock::Nodes => {
                let mut at = [0.0; 3];
                for (x, word) in at.iter_mut().zip(&words[1..]).filter(|(_, word)| !word.is_empty()) {
                    *x = number(&word.replace(['D', 'd'], "e"))?;
                }
                self.nodes.push((number(words[0])?, at));
            }
            DeckBlock::Elements(kind, set) => self.read_element(words, kind, set)?,
            DeckBlock::Set(set) => {
                for word in words.iter().filter(|word| !word.is_empty()) {
                    let elements = self.named_elements(word)?;
                    self.sets[set].members.extend(elements.into_iter().map(|element| (element, None)));
                }
            }
            DeckBlock::Ranges(set) => {
                let [first, last, step] = [0, 1, 2].map(|index| number::<u64>(words.get(index).unwrap_or(&"1")));
                let (first, last, step) = (first?, last?, step?.max(1));
                let elements = self.elements.range(first..=last.max(first)).map(|(&element, _)| element);
                self.sets[set].members.extend(elements.filter(|n| (n - first) % step == 0).map(|n| (n, None)));
            }
            DeckBlock::Surface(set) => {
                let side = words.get(1).map_or(String::new(), |word| word.to_ascii_uppercase());
                let face = side.strip_prefix(['S', 'E']).and_then(|digit| digit.parse::<usize>().ok()?.checked_sub(1));
                for element in self.named_elements(words[0])? {
                    let kind = self.elements[&element].kind;
                    if !face.map_or(kind.dimension < 3, |face| face < kind.faces.len()) {
                        return Err(format!("name a face of element {element}, such as S1, after the comma"));
                    }
                    self.sets[set].members.insert((element, face));
                }
            }
        }
        Ok(())
    }

    fn read_element(&mut self, words: &[&str], kind: AbaqusType, set: Option<usize>) -> Result<(), String> {
        words.iter().try_for_each(|word| number(word).map(|number| self.pending.push(number)))?;
        if self.pending.len() <= kind.node_count {
            return Ok(());
        }
        let nodes = self.pending.split_off(1);
        let element = self.pending.remove(0);
        if nodes.len() > kind.node_count {
            return Err(format!("element {element} has {} nodes, and its type {}", nodes.len(), kind.node_count));
        } else if self.elements.insert(element, AbaqusElement { kind, nodes }).is_some() {
            return Err(format!("there are two elements {element}"));
        }
        set.inspect(|&set| _ = self.sets[set].members.insert((element, None)));
        Ok(())
    }

    /// The position of a set, which is added if it is new.
    fn set(&mut self, name: &str, is_surface: bool, is_internal: bool) -> usize {
        self.find(name, is_surface, self.is_in_part).unwrap_or_else(|| {
            let (name, is_in_part) = (name.to_owned(), self.is_in_part);
            self.sets.push(AbaqusSet { name, is_surface, is_in_part, is_internal, members: BTreeSet::new() });
            self.sets.len() - 1
        })
    }

    fn find(&self, name: &str, is_surface: bool, is_in_part: bool) -> Option<usize> {
        let is_same = |set: &AbaqusSet| (set.is_surface, set.is_in_part) == (is_surface, is_in_part);
        self.sets.iter().position(|set| is_same(set) && set.name.eq_ignore_ascii_case(name))
    }

    /// Those that a number or the name of a set stands for, with or without its instance before a dot.
    fn named_elements(&self, word: &str) -> Result<Vec<u64>, String> {
        let named = |name: &str, is_in_part: bool| match name.parse() {
            Ok(element) => self.elements.contains_key(&element).then(|| vec![element]),
            Err(_) => {
                let set = self.find(name.trim_matches('"'), false, is_in_part)?;
                Some(self.sets[set].members.iter().map(|&(element, _)| element).collect())
            }
        };
        let in_part = || named(word.split_once('.').map_or(word, |(_, name)| name), true);
        let unknown = || format!("there is no element or set {word:.60} above this line");
        named(word, self.is_in_part).or_else(in_part).ok_or_else(unknown)
    }
}

fn number<T: std::str::FromStr>(word: &str) -> Result<T, String> {
    word.parse().map_err(|_| format!("expected a number, found \"{word:.60}\""))
}
