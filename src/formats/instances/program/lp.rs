//! CPLEX's LP format, with the additions of Gurobi and HiGHS.

use super::builder::{Builder, Limit, Line, Relation};
use super::lp_tokens::{Kind, Section, Token, sections};
use crate::formats::instances::{InstanceError, Reading, quoted};
use crate::numerics::RBig;
use crate::problems::program::{Bounds, Polynomial, Program, Row};

struct Parser<'a> {
    tokens: &'a [(Token<'a>, Line)],
    /// That of the last token taken.
    line: Line,
    builder: &'a mut Builder,
}

impl Relation {
    /// The same relation, read from right to left.
    fn mirrored(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

fn is_infinity(name: &str) -> bool {
    name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity")
}

impl<'a> Parser<'a> {
    /// Takes the next token if `pick` makes something of it.
    fn take<T>(&mut self, pick: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        let (&(token, line), rest) = self.tokens.split_first()?;
        let picked = pick(token)?;
        (self.tokens, self.line) = (rest, line);
        Some(picked)
    }

    fn skip(&mut self, expected: Token) -> bool {
        self.take(|token| (token == expected).then_some(())).is_some()
    }

    fn expected<T>(&self, what: &str) -> Result<T, InstanceError> {
        let Some(&(token, line)) = self.tokens.first() else {
            return self.line.refuse(format!("expected {what}, but the section ends"));
        };
        let found = match token {
            Token::Name(text) | Token::Number(text) => quoted(text),
            Token::Label(name) => format!("the label {}", quoted(name)),
            Token::Relation(_) => "a comparison".into(),
            Token::Sign(sign) => format!("`{sign}`"),
            Token::Arrow => "the arrow of an indicator constraint, which is not supported".into(),
        };
        line.refuse(format!("expected {what}, but found {found}"))
    }

    fn label(&mut self) -> Option<&'a str> {
        self.take(|token| if let Token::Label(name) = token { Some(name) } else { None })
    }

    fn relation(&mut self) -> Option<Relation> {
        self.take(|token| if let Token::Relation(relation) = token { Some(relation) } else { None })
    }

    fn number(&mut self) -> Result<Option<RBig>, InstanceError> {
        let text =
            self.take(|token| if let Token::Number(text) = token { Some(text) } else { None });
        text.map(|text| self.line.number(text)).transpose()
    }

    fn variable(&mut self) -> Result<Option<usize>, InstanceError> {
        let name = self.take(|token| if let Token::Name(name) = token { Some(name) } else { None });
        name.map(|name| self.builder.variable(name, self.line)).transpose()
    }

    fn required_variable(&mut self) -> Result<usize, InstanceError> {
        self.variable()?.map_or_else(|| self.expected("a variable"), Ok)
    }

    /// Whether a run of signs is negative, if there is one.
    fn signs(&mut self) -> Option<bool> {
        let sign = |token| [Token::Sign('+'), Token::Sign('-')].iter().position(|&s| s == token);
        std::iter::from_fn(|| self.take(sign)).map(|sign| sign == 1).reduce(|a, b| a ^ b)
    }

    fn two(&mut self, what: &str) -> Result<(), InstanceError> {
        match self.number()? {
            Some(number) if number == RBig::from(2) => Ok(()),
            _ => self.line.refuse(format!("{what} must be 2")),
        }
    }

    /// The terms up to a comparison, a label, a closing bracket or the end of the section.
    fn sum(&mut self, is_objective: bool, is_bracketed: bool) -> Result<Polynomial, InstanceError> {
        let mut sum = Polynomial::default();
        for place in 0.. {
            let sign = match (self.signs(), self.tokens.first()) {
                (Some(true), _) => RBig::NEG_ONE,
                (Some(false), _) => RBig::ONE,
                (
                    None,
                    None | Some((Token::Relation(_) | Token::Label(_) | Token::Sign(']'), _)),
                ) => break,
                (None, _) if place == 0 => RBig::ONE,
                (None, _) => return self.expected("`+`, `-` or a comparison"),
            };
            self.builder.count("", self.line)?;
            if !is_bracketed && self.skip(Token::Sign('[')) {
                let (inside, factor) = self.bracket(is_objective)?;
                sum.add_multiple(&(sign * factor), &inside);
                continue;
            }
            let weight = self.number()?;
            let mut product = Vec::from_iter(self.variable()?);
            if product.is_empty() && weight.is_none() {
                return self.expected("a term");
            } else if is_bracketed && !product.is_empty() && self.skip(Token::Sign('^')) {
                self.two("a power")?;
                product.push(product[0]);
            } else if is_bracketed && self.skip(Token::Sign('*')) {
                product.push(self.required_variable()?);
            }
            if is_bracketed && product.len() != 2 {
                return self.line.refuse("a term in brackets must be a square or a product of two");
            }
            sum.add(product, sign * weight.unwrap_or(RBig::ONE));
        }
        Ok(sum)
    }

    /// The quadratic terms after a `[`, and their factor.
    fn bracket(&mut self, is_objective: bool) -> Result<(Polynomial, RBig), InstanceError> {
        let inside = self.sum(is_objective, true)?;
        if !self.skip(Token::Sign(']')) {
            self.expected("`]`")
        } else if self.skip(Token::Sign('/')) {
            self.two("the divisor of a bracket").map(|()| (inside, RBig::ONE / RBig::from(2)))
        } else if is_objective {
            self.line.refuse("a bracket in the objective must be followed by `/ 2`")
        } else {
            Ok((inside, RBig::ONE))
        }
    }

    /// A signed number or infinity. Without one, nothing is taken.
    fn limit(&mut self) -> Result<Option<Limit>, InstanceError> {
        let (before, sign) = (self.tokens, if self.signs() == Some(true) { "-" } else { "" });
        let text = self.take(|token| match token {
            Token::Number(text) => Some(text),
            Token::Name(name) => is_infinity(name).then_some(name),
            _ => None,
        });
        self.tokens = if text.is_some() { self.tokens } else { before };
        text.map(|text| self.line.limit(&format!("{sign}{text}"))).transpose()
    }

    /// A limit and a comparison, as in the first half of `1 <= x <= 2`.
    fn left_side(&mut self) -> Option<(Relation, Limit)> {
        let before = self.tokens;
        let side = self
            .limit()
            .ok()
            .flatten()
            .and_then(|limit| Some((self.relation()?.mirrored(), limit)));
        // In `0 <= 3`, the first number is the sum.
        let (after, is_number) = (self.tokens, matches!(self.limit(), Ok(Some(_))));
        let side = side.filter(|_| !is_number || !self.is_at_break());
        self.tokens = if side.is_some() { after } else { before };
        side
    }

    fn is_at_break(&self) -> bool {
        let is_break =
            |&(token, line): &(_, Line)| line != self.line || matches!(token, Token::Label(_));
        self.tokens.first().is_none_or(is_break)
    }

    /// Applies the left side and then the right one, of which there must be at least one.
    fn sides(
        &mut self,
        left: Option<(Relation, Limit)>,
        bounds: &mut Bounds,
    ) -> Result<(), InstanceError> {
        let right = match self.relation() {
            Some(relation) => match self.limit()? {
                Some(limit) => Some((relation, limit)),
                None => return self.expected("a number on the right side"),
            },
            None if left.is_none() => return self.expected("a comparison"),
            None => None,
        };
        if let (Some((left, _)), Some((right, _))) = (&left, &right)
            && (*left == Relation::Equal || left.mirrored() != *right)
        {
            return self.line.refuse("the two comparisons of a range must point the same way");
        }
        left.into_iter().chain(right).try_for_each(|(side, end)| self.line.bound(bounds, side, end))
    }

    fn constraint(&mut self) -> Result<(), InstanceError> {
        let unnamed = format!("c{}", self.builder.program.rows.len() + 1);
        let name = self.label().map_or(unnamed, Into::into);
        self.builder.count(&name, self.line)?;
        let (left, mut bounds) = (self.left_side(), Bounds::default());
        let sum = self.sum(false, false)?;
        self.sides(left, &mut bounds)?;
        if !self.is_at_break() {
            return self.expected(&format!("the end of constraint {}", quoted(&name)));
        }
        self.builder.program.rows.push(Row::new(name, sum, bounds));
        Ok(())
    }

    /// A later bound replaces an earlier one.
    fn bound(&mut self) -> Result<(), InstanceError> {
        let (left, variable) = (self.left_side(), self.required_variable()?);
        let is_free =
            |token| matches!(token, Token::Name(name) if name.eq_ignore_ascii_case("free"));
        let mut bounds = Bounds::default();
        if left.is_some() || self.take(|token| is_free(token).then_some(())).is_none() {
            bounds = self.builder.program.variables[variable].bounds.clone();
            self.sides(left, &mut bounds)?;
        }
        self.builder.program.variables[variable].bounds = bounds;
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Reading<Program>, InstanceError> {
    let (sections, mut builder, mut binaries) = (sections(text)?, Builder::default(), Vec::new());
    for Section { kind, line, tokens, .. } in &sections {
        let mut parser = Parser { tokens, line: *line, builder: &mut builder };
        if let Kind::Objective { maximizes } = *kind {
            parser.label();
            parser.builder.program.objective = parser.sum(true, false)?;
            parser.builder.program.maximizes = maximizes;
        }
        while !parser.tokens.is_empty() {
            match kind {
                Kind::Constraints => parser.constraint()?,
                Kind::Bounds => parser.bound()?,
                Kind::Binaries => binaries.push(parser.required_variable()?),
                Kind::Integers => {
                    let variable = parser.required_variable()?;
                    parser.builder.program.variables[variable].is_integer = true;
                }
                _ => return parser.expected("`Subject To` after the objective"),
            }
        }
    }
    if sections.last().is_none_or(|section| section.kind != Kind::End) {
        return Err(InstanceError::whole("the last line is not `End`; the file may be cut short"));
    }
    binaries.into_iter().for_each(|variable| builder.make_binary(variable));
    builder.finish("an LP file")
}
