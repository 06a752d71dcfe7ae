//! A `CONSTRUCT` query as a rule.

mod branches;
mod survey;
mod wording;

use rdfhom_engine::rules::Rule;
use rdfhom_engine::{Arg, Node, Pattern, Spent, Table, UNBOUND, Var};
use rdfhom_rdf::Dictionary;
use rdfhom_rdf::functions::built_in::BUILT_INS;
use rdfhom_rdf::rules::TRIPLES;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern, Variable};

use self::branches::{branches, first_basic_pattern, name_blank_nodes};
pub use self::survey::Read;
use self::survey::Survey;
pub use self::wording::Condition;
use crate::certain::atom;
use crate::evaluate::Run;
use crate::planner::{Unsupported, given_table};
use crate::{Closure, Sparql};

/// One branch of a rule's `UNION`s. Its variables are numbered, and the first of them are its columns.
#[derive(Debug)]
pub struct QueryRule {
    /// How many columns a solution has.
    pub width: usize,
    /// A basic graph pattern on whose matches the rest of the body works, one match at a time.
    pub core: Pattern,
    /// The triples that each solution matches, if the columns hold all their variables.
    pub certain: Pattern,
    /// A variable that is no column says that something exists.
    pub head: Vec<[Arg; 3]>,
    /// The pairs that it makes equal.
    pub equalities: Vec<[Arg; 2]>,
    /// Each triple pattern of the body.
    pub reads: Vec<Read>,
    /// The columns that may hold a term which no triple has.
    pub computed: Vec<Var>,
    /// What else a solution has met.
    pub conditions: Vec<Condition>,
    /// Whether the body is nothing but its core.
    is_plain: bool,
    names: Vec<TermPattern>,
    whole: Sparql,
    /// The body with a table in place of the core.
    rest: Sparql,
}

impl QueryRule {
    /// The branches of a `CONSTRUCT` query, over `terms`, or why it cannot be a rule. With
    /// `keeps_all`, each variable is a column, and not just those of the head.
    pub fn all(
        sparql: &Sparql,
        keeps_all: bool,
        terms: &mut Dictionary,
    ) -> Result<Vec<Self>, String> {
        sparql.with_copy(|query| {
            let Query::Construct { template, dataset, mut pattern, base_iri } = query else {
                return Err("only CONSTRUCT makes a rule".into());
            };
            if dataset.is_some() || sparql.names_graphs {
                return Err(
                    "FROM and GRAPH are not supported, for rules see the default graph alone"
                        .into(),
                );
            }
            if let GraphPattern::Project { inner, .. } = pattern {
                pattern = *inner;
            }
            name_blank_nodes(&mut pattern);
            survey::check_safety(&mut pattern, &template)?;
            let select = |pattern: GraphPattern, variables: &[Variable]| {
                let pattern =
                    GraphPattern::Project { inner: pattern.into(), variables: variables.into() };
                Sparql::new(Query::Select { dataset: None, pattern, base_iri: base_iri.clone() })
            };
            let rules = branches(pattern)
                .into_iter()
                .map(|body| Self::new(body, &template, keeps_all, &select, terms));
            rules.collect()
        })
    }

    fn new(
        mut body: GraphPattern,
        template: &[TriplePattern],
        keeps_all: bool,
        select: &dyn Fn(GraphPattern, &[Variable]) -> Sparql,
        terms: &mut Dictionary,
    ) -> Result<Self, String> {
        let is_plain = matches!(body, GraphPattern::Bgp { .. });
        let wanted = survey::variables_of(template);
        let mut columns = Vec::new();
        body.on_in_scope_variable(|variable| {
            if (keeps_all || wanted.contains(variable)) && !columns.contains(variable) {
                columns.push(variable.clone());
            }
        });
        // One that only another branch binds is always unbound here.
        let missing =
            Vec::from_iter(wanted.into_iter().filter(|variable| !columns.contains(variable)));
        let is_plain = is_plain && missing.is_empty();
        columns.extend(missing);
        let whole = select(body.clone(), &columns);
        check_functions(&whole)?;

        let mut names = Vec::from_iter(columns.iter().cloned().map(TermPattern::from));
        let unsupported = || "a triple term is not supported in the head".to_owned();
        let head =
            template.iter().map(|triple| atom(triple, &mut names, terms).ok_or_else(unsupported));
        let mut head: Vec<[Arg; 3]> = head.collect::<Result<_, _>>()?;
        let equal = terms.get_iri(&[BUILT_INS, "log#equalTo"].concat());
        let equalities = head.extract_if(.., |atom| equal.is_some() && atom[1].node() == equal);
        let equalities = equalities.map(|[a, _, b]| [a, b]).collect();
        names.truncate(columns.len());

        let mut survey = Survey::of(&body, &names, terms);
        let mut certain = Pattern::new();
        for triple in survey.certain.iter().filter(|_| keeps_all) {
            if let Some(atom) = atom(triple, &mut names, terms) {
                certain.push(TRIPLES, atom);
            }
        }
        let mut core = Pattern::new();
        if let Some(place) = first_basic_pattern(&mut body)
            && let GraphPattern::Bgp { patterns } = place
        {
            let mut own = Vec::new();
            for triple in &*patterns {
                core.push(TRIPLES, atom(triple, &mut own, terms).into_iter().flatten());
            }
            survey.mark_core(&core);
            *place = given_table(own.into_iter().filter_map(|term| {
                if let TermPattern::Variable(it) = term { Some(it) } else { None }
            }));
        }
        let is_computed = |&var: &Var| survey.computed.contains(&columns[var as usize]);
        Ok(Self {
            width: columns.len(),
            is_plain: is_plain && survey.reads.iter().all(|read| read.is_core),
            computed: (0..columns.len() as Var).filter(is_computed).collect(),
            rest: select(body, &columns),
            reads: survey.reads,
            conditions: survey.conditions,
            core,
            certain,
            head,
            equalities,
            names,
            whole,
        })
    }

    /// The same as an ordinary rule, if its body is only triples and all its variables are columns.
    pub fn as_plain(&self) -> Option<Rule> {
        let mut head = Pattern::new();
        for &atom in &self.head {
            head.push(TRIPLES, atom);
        }
        let rule = || Rule {
            name: String::new(),
            body: self.certain.clone(),
            head,
            equalities: self.equalities.clone(),
        };
        self.is_plain.then(rule)
    }

    /// Shows `visit` each solution, or just those from these `matches` of the core, each of which
    /// follows one more node. A computed term joins `terms`, of which the closure has a copy.
    pub fn for_each_solution(
        &self,
        closure: &Closure,
        matches: Option<&Table>,
        terms: &mut Dictionary,
        mut visit: impl FnMut(&[Node]),
    ) -> Result<(), Spent> {
        let query = if matches.is_some() { &self.rest } else { &self.whole };
        let Ok(mut run) = query.with_algebra(|query| Run::new(query, closure, matches)) else {
            unreachable!("the rule was planned when it was made");
        };
        let known = closure.terms().len() as Node;
        while run.advance()? {
            for node in run.answer.iter_mut().filter(|node| (known..UNBOUND).contains(*node)) {
                *node = terms.intern_text(run.context.terms.dictionary().text(*node));
            }
            visit(&run.answer);
        }
        Ok(())
    }

    /// The column of a variable such as `?x`.
    pub fn column(&self, variable: &str) -> Option<usize> {
        self.names[..self.width].iter().position(|name| name.to_string() == variable)
    }
}

/// Fails if the query calls a function that there is not.
fn check_functions(query: &Sparql) -> Result<(), String> {
    let closure = Closure::for_rules(crate::Parts::default());
    query
        .with_algebra(|query| Run::new(query, &closure, None).map(drop))
        .map_err(|Unsupported(cause)| cause)
}
