//! Precedence climbing from tokens to a program. Only nesting recurses, and its depth is limited.

use super::bessel::{Bessel, MAX_ORDER};
use super::error::FormulaError;
use super::functions::Function;
use super::lexer::{Token, tokens};
use super::names::{Callee, Meaning, look_up, spellings};
use super::program::{BinaryOp, Op, Program};
use super::{Variable, real};
use crate::input::{nearest, quoted, shortened};

/// The longest formula, in bytes.
const MAX_LENGTH: usize = 100_000;
/// The deepest nesting of brackets, calls, signs and powers.
pub(super) const MAX_NESTING: usize = 100;

type Result<T = ()> = std::result::Result<T, FormulaError>;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Conditional,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

const DECIMAL_COMMA: &str = "for a decimal comma write a point, as in 0.5";

pub(super) fn parse(text: &str, allowed: &[Variable]) -> Result<Program> {
    if text.len() > MAX_LENGTH {
        let message = format!("the formula has {} characters and the limit is {MAX_LENGTH}; shorten it", text.len());
        return Err(FormulaError::new(0, message));
    }
    let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0, allowed, program: Program::default() };
    parser.expression(Precedence::Conditional)?;
    match parser.peek() {
        Token::End => Ok(parser.program),
        _ => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'a> {
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    nesting: usize,
    allowed: &'a [Variable],
    program: Program,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].1
    }

    fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::new(self.tokens[self.next].0, message)
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let found = self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, symbol: &'static str) -> Result {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&quoted(symbol))) }
    }

    /// The error for a token that cannot follow a complete operand.
    fn unexpected(&self, expected: &str) -> FormulaError {
        self.error(match self.peek() {
            Token::Number(_) | Token::Name(_) | Token::Symbol("(") => {
                "an operator is missing; write every product with *, as in 2*x".to_owned()
            }
            Token::Symbol(",") => format!("unexpected comma; {DECIMAL_COMMA}"),
            Token::Symbol(symbol) => format!("found {} where {expected} belongs", quoted(symbol)),
            Token::End => format!("the formula ends where {expected} belongs"),
        })
    }

    /// Parses an operand, and every following operator that binds at least as tightly as `weakest`.
    fn expression(&mut self, weakest: Precedence) -> Result {
        if self.nesting > MAX_NESTING {
            return Err(self.error(format!("terms are nested more than {MAX_NESTING} deep; flatten them")));
        }
        self.nesting += 1;
        self.operand()?;
        let mut compared = false;
        while let Some((binary, precedence, right)) =
            infix(self.peek()).filter(|(_, precedence, _)| *precedence >= weakest)
        {
            if precedence == Precedence::Comparison && std::mem::replace(&mut compared, true) {
                return Err(self.error("comparisons do not chain; write a < x and x < b"));
            }
            self.next += 1;
            self.expression(right)?;
            self.program.push(Op::Binary(binary));
        }
        if weakest == Precedence::Conditional && matches!(self.peek(), Token::Name(w) if w.eq_ignore_ascii_case("if")) {
            self.next += 1;
            self.expression(Precedence::Or)?;
            self.expect("else")?;
            self.expression(Precedence::Conditional)?;
            self.program.push(Op::Select { condition: 1 });
        }
        self.nesting -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result {
        let (offset, token) = self.tokens[self.next];
        self.next += usize::from(token != Token::End);
        match token {
            Token::Number(value) => self.program.push(Op::Constant(value)),
            Token::Name(word) => self.name(offset, word)?,
            Token::Symbol("(") => {
                self.expression(Precedence::Conditional)?;
                self.expect(")")?;
            }
            Token::Symbol("+") => self.expression(Precedence::Power)?,
            Token::Symbol("-") => {
                self.expression(Precedence::Power)?;
                self.program.push(Op::Scale((-1.0).into()));
            }
            Token::Symbol("not") => {
                self.expression(Precedence::Comparison)?;
                self.program.push(Op::Function(Function::Not));
            }
            Token::Symbol(symbol) => {
                let message = format!("found {} where a number, a name or a bracket belongs", quoted(symbol));
                return Err(FormulaError::new(offset, message));
            }
            Token::End => return Err(self.error("the formula ends where a number, a name or a bracket belongs")),
        }
        Ok(())
    }

    fn name(&mut self, offset: usize, word: &str) -> Result {
        match look_up(word) {
            Some(Meaning::Constant(value)) => self.program.push(Op::Constant(value)),
            Some(Meaning::Variable(variable)) if self.allowed.contains(&variable) => {
                self.program.push(Op::Variable(variable));
            }
            Some(Meaning::Variable(_)) => {
                let message = format!("{} has no meaning here; {}", quoted(word), self.variables());
                return Err(FormulaError::new(offset, message));
            }
            Some(Meaning::Call(callee)) => self.call(offset, word, callee)?,
            None => return Err(FormulaError::new(offset, self.unknown(word))),
        }
        Ok(())
    }

    fn call(&mut self, offset: usize, word: &str, callee: Callee) -> Result {
        let parameters = callee.parameters();
        let misuse = |what: &str| {
            let name = shortened(word);
            FormulaError::new(offset, format!("write {name}({}){what}", parameters.join(", ")))
        };
        if !self.eat("(") {
            return Err(misuse(", with round brackets"));
        }
        let mut count = 0;
        while count == 0 || self.eat(",") {
            self.expression(Precedence::Conditional)?;
            count += 1;
            if let (Callee::Binary(binary @ (BinaryOp::Min | BinaryOp::Max | BinaryOp::Hypot)), 3) = (callee, count) {
                self.program.push(Op::Binary(binary));
                count -= 1;
            }
        }
        self.expect(")")?;
        if count != parameters.len() {
            let hint = if count > parameters.len() { format!("; {DECIMAL_COMMA}") } else { String::new() };
            return Err(misuse(&format!(": it takes {} and was given {count}{hint}", arguments(parameters.len()))));
        }
        let op = match callee {
            Callee::Function(function) => Op::Function(function),
            Callee::Binary(binary) => Op::Binary(binary),
            Callee::If => Op::Select { condition: 0 },
            Callee::Bessel { kind, spherical, order } => {
                let order = order.or_else(|| self.program.take_constant(1).and_then(real));
                let bad_order = || misuse(&format!(", with a real constant order of size at most {MAX_ORDER}"));
                let order = order.filter(|order| order.abs() <= MAX_ORDER).ok_or_else(bad_order)?;
                Op::Bessel(Bessel { kind, spherical, order })
            }
        };
        self.program.push(op);
        Ok(())
    }

    fn variables(&self) -> String {
        let names: Vec<_> = self.allowed.iter().map(|variable| variable.name()).collect();
        match names[..] {
            [] => "this value must be a constant".to_owned(),
            _ => format!("this formula may use {}", names.join(", ")),
        }
    }

    fn unknown(&self, word: &str) -> String {
        let is_value = |meaning: Meaning| match meaning {
            Meaning::Variable(variable) => self.allowed.contains(&variable),
            Meaning::Constant(_) => true,
            Meaning::Call(_) => false,
        };
        let called = self.peek() == Token::Symbol("(");
        let fits = |meaning| if called { matches!(meaning, Meaning::Call(_)) } else { is_value(meaning) };
        let letters: Vec<String> = word.chars().take(5).map(String::from).collect();
        let is_product = !called && letters.len() < 5 && letters.iter().all(|l| look_up(l).is_some_and(is_value));
        let suggestion = match is_product {
            true => Some(letters.join("*")),
            false => nearest(word, spellings().filter(|&(_, meaning)| fits(meaning)).map(|(name, _)| name))
                .map(str::to_owned),
        };
        let remedy = match suggestion {
            Some(name) => format!("did you mean `{name}`?"),
            None if called => {
                "the functions are exp, log, sqrt, sin, abs, atan2, if, besselj, hankel2 and the like".into()
            }
            None => self.variables(),
        };
        format!("unknown {} {}; {remedy}", if called { "function" } else { "name" }, quoted(word))
    }
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// The operator, its precedence, and the weakest precedence inside its right operand.
fn infix(token: Token) -> Option<(BinaryOp, Precedence, Precedence)> {
    use Precedence::{And, Comparison, Or, Power, Product, Sum};
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "or" => (BinaryOp::Or, Or, And),
        "and" => (BinaryOp::And, And, Comparison),
        "<" => (BinaryOp::Less, Comparison, Sum),
        "<=" => (BinaryOp::LessOrEqual, Comparison, Sum),
        ">" => (BinaryOp::Greater, Comparison, Sum),
        ">=" => (BinaryOp::GreaterOrEqual, Comparison, Sum),
        "==" => (BinaryOp::Equal, Comparison, Sum),
        "!=" => (BinaryOp::Unequal, Comparison, Sum),
        "+" => (BinaryOp::Add, Sum, Product),
        "-" => (BinaryOp::Subtract, Sum, Product),
        "*" => (BinaryOp::Multiply, Product, Power),
        "/" => (BinaryOp::Divide, Product, Power),
        "^" => (BinaryOp::Power, Power, Power),
        _ => return None,
    })
}
