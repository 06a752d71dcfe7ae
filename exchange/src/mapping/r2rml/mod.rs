//! From R2RML to rules. A triples map gives a rule for each of its graphs, and one for each join.
//!
//! In a rule, the variable of a column is its position. The parent's columns follow the child's.

mod description;
mod term_map;

use oxrdf::vocab::rdf;
use rdfhom_engine::Var;
use rdfhom_input::InputError;

pub(super) use self::description::Description;
use self::description::Resource;
use self::term_map::{Role, TermMap, column, parse_template};
use super::{Assertion, Atom, Mapping, Rule, Table, Term, Value};
use crate::Database;
use crate::setting::list;
use crate::shapes::Shapes;
use crate::source::{Identifier, Relation};
use crate::template::DEFAULT_GRAPH;

#[derive(Clone, Copy)]
struct TriplesMap<'a> {
    resource: Resource<'a>,
    table: usize,
    subject: TermMap<'a>,
}

/// The parent's table, and the pairs of a child's and a parent's column that must agree.
type Join = (usize, Vec<(usize, usize)>);

/// The rule for one graph and one join, while its head is gathered.
struct Draft {
    graph: Option<Term>,
    join: Option<Join>,
    head: Vec<Assertion>,
}

struct Reader<'a> {
    description: &'a Description,
    database: &'a mut Database,
    shapes: Option<&'a Shapes>,
    warnings: &'a mut Vec<String>,
    mapping: Mapping,
    /// The rules of the triples map that is being read.
    drafts: Vec<Draft>,
}

pub(super) fn read(
    description: &Description,
    database: &mut Database,
    shapes: Option<&Shapes>,
    warnings: &mut Vec<String>,
) -> Result<Mapping, InputError> {
    let of_shapes = shapes.map(|shapes| shapes.prefixes.clone()).unwrap_or_default();
    let prefixes = description.prefixes.merged(&of_shapes);
    let mapping = Mapping { prefixes, is_r2rml: true, ..Mapping::default() };
    let mut reader =
        Reader { description, database, shapes, warnings, mapping, drafts: Vec::new() };
    let maps = description.triples_maps().map(|resource| reader.triples_map(resource));
    let maps = maps.collect::<Result<Vec<_>, _>>()?;
    if maps.is_empty() {
        return Err(InputError::new(&description.name, None, "there is no triples map in it"));
    }
    maps.iter().try_for_each(|&map| reader.rules(map, &maps))?;
    let has_shape = |(_, assertion): (_, &Assertion)| matches!(assertion, Assertion::Shape(..));
    if shapes.is_some() && !reader.mapping.assertions().any(has_shape) {
        reader.warnings.push("no class of the mapping names a shape, so no node has one".into());
    }
    Ok(reader.mapping)
}

/// A query without its last semicolon, and any comments after that.
fn without_terminator(sql: &str) -> &str {
    let is_filler = |line: &str| line.is_empty() || line.starts_with("--");
    let is_last = |&at: &usize| {
        let mut rest = sql[at..].lines().map(|line| line.trim_start_matches([';', ' ', '\t']));
        rest.all(is_filler) && sql[..at].matches('\'').count().is_multiple_of(2)
    };
    sql.match_indices(';').map(|(at, _)| at).find(is_last).map_or(sql, |at| &sql[..at]).trim()
}

impl<'a> Reader<'a> {
    fn triples_map(&mut self, resource: Resource<'a>) -> Result<TriplesMap<'a>, InputError> {
        let table = self.logical_table(resource.required("a triples map", "logicalTable")?)?;
        match *Role::Subject.maps_of(resource) {
            [subject] => Ok(TriplesMap { resource, table, subject }),
            [] => Err(resource.error("a triples map needs an rr:subjectMap")),
            [_, second, ..] => Err(second.resource.error("there may be only one rr:subjectMap")),
        }
    }

    fn logical_table(&mut self, resource: Resource) -> Result<usize, InputError> {
        let relation = match [resource.optional("tableName")?, resource.optional("sqlQuery")?] {
            [Some(name), None] => self.table(name)?,
            [None, Some(sql)] => self.query(sql)?,
            _ => {
                return Err(resource
                    .error("a logical table needs rr:tableName or rr:sqlQuery, and not both"));
            }
        };
        let is_same = |known: &Table| match &relation.query {
            None => known.relation.query.is_none() && known.relation.name == relation.name,
            query => known.relation.query == *query,
        };
        let tables = &mut self.mapping.tables;
        Ok(tables.iter().position(is_same).unwrap_or_else(|| {
            tables.push(Table { relation, declared_keys: Vec::new() });
            tables.len() - 1
        }))
    }

    fn table(&mut self, name: Resource) -> Result<Relation, InputError> {
        let (text, source) = (name.text()?, &mut self.database.source);
        let parts = Identifier::parse_qualified(text);
        source.adopt(&Vec::from_iter(parts.iter().map(|part| &*part.text)).join("."));
        let table = source.table_named(&parts).ok_or_else(|| {
            let names = list(source.tables().iter().map(|name| format!("\"{name}\"")));
            name.error(format_args!("there is no table {text}; there are {names}"))
        })?;
        let is_sole_column = |header: &str| {
            let is_header = |name: &str| Identifier::parse(name).text.eq_ignore_ascii_case(header);
            self.description.references().any(|text| {
                is_header(text)
                    || parse_template(text)
                        .is_ok_and(|(_, names)| names.iter().any(|it| is_header(it)))
            })
        };
        source.describe(&table, &is_sole_column, self.warnings)
    }

    fn query(&mut self, resource: Resource) -> Result<Relation, InputError> {
        let sql = without_terminator(resource.text()?);
        let columns = self.database.source.describe_query(sql).map_err(|message| {
            resource.error(format_args!("the SQL query is no valid SELECT: {message}"))
        })?;
        for (at, column) in columns.iter().enumerate() {
            if columns[..at].iter().any(|other| other.name == column.name) {
                let name = &column.name;
                return Err(
                    resource.error(format_args!("the SQL query has two columns called {name}"))
                );
            }
        }
        let name = format!("the query at {}:{}", self.description.name, resource.line);
        Ok(Relation { name, columns, query: Some(sql.into()), ..Relation::default() })
    }

    fn width(&self, table: usize) -> usize {
        self.mapping.tables[table].relation.columns.len()
    }

    fn terms(
        &mut self,
        role: Role,
        owner: Resource,
        table: usize,
    ) -> Result<Vec<Term>, InputError> {
        role.maps_of(owner).into_iter().map(|map| map.term(&mut self.mapping, table, 0)).collect()
    }

    fn classes(&mut self, map: TriplesMap) -> Result<Vec<Term>, InputError> {
        let classes =
            map.subject.resource.all("class").into_iter().filter(|_| !map.subject.is_constant);
        classes.map(|class| Ok(self.mapping.constant(class.iri()?))).collect()
    }

    fn rules(&mut self, map: TriplesMap, all: &[TriplesMap]) -> Result<(), InputError> {
        let subject = map.subject.term(&mut self.mapping, map.table, 0)?;
        let subject_graphs = match map.subject.is_constant {
            true => Vec::new(),
            false => self.terms(Role::Graph, map.subject.resource, map.table)?,
        };
        let is_a = self.mapping.constant(rdf::TYPE.as_str());
        for class in self.classes(map)? {
            self.add([&subject, &is_a, &class], &subject_graphs, None);
        }
        for pairs in map.resource.all("predicateObjectMap") {
            let graphs =
                [subject_graphs.clone(), self.terms(Role::Graph, pairs, map.table)?].concat();
            let (predicates, objects) =
                (self.terms(Role::Predicate, pairs, map.table)?, Role::Object.maps_of(pairs));
            if predicates.is_empty() || objects.is_empty() {
                return Err(pairs.error("a predicate-object map needs a predicate and an object"));
            }
            for object in objects {
                let (object, join) = self.object(object, map, all)?;
                for predicate in &predicates {
                    self.add([&subject, predicate, &object], &graphs, join.as_ref());
                }
            }
        }
        self.finish(map);
        Ok(())
    }

    fn object(
        &mut self,
        object: TermMap,
        child: TriplesMap,
        all: &[TriplesMap],
    ) -> Result<(Term, Option<Join>), InputError> {
        let (resource, reference) =
            (object.resource, object.resource.optional("parentTriplesMap")?);
        let conditions = resource.all("joinCondition");
        let Some(reference) = reference.filter(|_| !object.is_constant) else {
            if let Some(condition) = conditions.first() {
                return Err(
                    condition.error("a join condition needs an rr:parentTriplesMap beside it")
                );
            }
            return Ok((object.term(&mut self.mapping, child.table, 0)?, None));
        };
        if ["constant", "column", "template"].iter().any(|own| !resource.all(own).is_empty()) {
            return Err(
                reference.error("an object comes from a parent or from its own row, not from both")
            );
        }
        let parent = all.iter().find(|map| map.resource.term == reference.term);
        let parent = parent
            .ok_or_else(|| reference.error(format_args!("{} is no triples map", reference.term)))?;
        if conditions.is_empty() {
            if parent.table != child.table {
                return Err(reference
                    .error("a parent with another logical table needs an rr:joinCondition"));
            }
            return Ok((parent.subject.term(&mut self.mapping, child.table, 0)?, None));
        }
        let side = |condition: Resource, property, table: usize| {
            let name = condition.required("a join condition", property)?;
            column(&self.mapping.tables[table].relation, name.text()?, name)
        };
        let pair = |it| Ok((side(it, "child", child.table)?, side(it, "parent", parent.table)?));
        let pairs = conditions.into_iter().map(pair).collect::<Result<_, InputError>>()?;
        let first_var = self.width(child.table);
        Ok((
            parent.subject.term(&mut self.mapping, parent.table, first_var)?,
            Some((parent.table, pairs)),
        ))
    }

    /// The IRI that `term` always is.
    fn fixed_iri(&self, term: &Term) -> Option<String> {
        let template = self.mapping.template(term.constructor()?);
        let mut text = String::new();
        (template.arity == 0).then(|| template.write(|_| "".into(), None, &mut text).ok())??;
        Some(text.strip_prefix('<')?.strip_suffix('>')?.into())
    }

    /// `term`, confined to `graph` if it is a blank node.
    fn within(&mut self, term: &Term, graph: Option<&Term>) -> Term {
        match (term, graph) {
            (Term::Node(own, values), Some(Term::Node(graph, more)))
                if self.mapping.template(*own).is_blank() =>
            {
                let (name, template) = self.mapping.constructors[*own].clone();
                let template = template.within(self.mapping.template(*graph));
                Term::Node(self.mapping.intern(&name, template), [&values[..], more].concat())
            }
            _ => term.clone(),
        }
    }

    /// Puts a triple into each of `graphs`, or else into the default graph.
    fn add(
        &mut self,
        [subject, predicate, object]: [&Term; 3],
        graphs: &[Term],
        join: Option<&Join>,
    ) {
        let is_named = |graph: &&Term| {
            self.fixed_iri(graph).is_none_or(|it| format!("<{it}>") != DEFAULT_GRAPH)
        };
        let mut graphs: Vec<Option<&Term>> =
            graphs.iter().map(|it| Some(it).filter(is_named)).collect();
        if graphs.is_empty() {
            graphs.push(None);
        }
        for graph in graphs {
            let (subject, object) = (self.within(subject, graph), self.within(object, graph));
            let shape = self
                .shape_named(predicate, &object)
                .map(|it| Assertion::Shape(subject.clone(), it));
            let triple = match self.fixed_iri(predicate) {
                Some(iri) => Assertion::Triple(subject, iri, object),
                None => Assertion::Statement([subject, predicate.clone(), object]),
            };
            let is_same =
                |draft: &Draft| draft.graph.as_ref() == graph && draft.join.as_ref() == join;
            let at = self.drafts.iter().position(is_same).unwrap_or_else(|| {
                self.drafts.push(Draft {
                    graph: graph.cloned(),
                    join: join.cloned(),
                    head: Vec::new(),
                });
                self.drafts.len() - 1
            });
            for assertion in shape.into_iter().chain([triple]) {
                if !self.drafts[at].head.contains(&assertion) {
                    self.drafts[at].head.push(assertion);
                }
            }
        }
    }

    /// The shape that a triple gives its subject, by giving it a class of that name.
    fn shape_named(&self, predicate: &Term, object: &Term) -> Option<u32> {
        self.fixed_iri(predicate).filter(|iri| iri == rdf::TYPE.as_str())?;
        let class = self.fixed_iri(object)?;
        self.shapes?.shapes.iter().position(|shape| shape.iri == class).map(|at| at as u32)
    }

    /// Turns the drafts of `map` into rules.
    fn finish(&mut self, map: TriplesMap) {
        let name = match map.resource.term {
            oxrdf::Term::NamedNode(iri) => {
                iri.as_str().rsplit(['#', '/']).next().unwrap_or_default().into()
            }
            _ => String::new(),
        };
        let place = format!("{}:{}", self.description.name, map.resource.line);
        let name = if name.is_empty() { place } else { format!("{name} at {place}") };
        let drafts = std::mem::take(&mut self.drafts);
        // Every row has these, so a rule with a join may repeat them, and is then typed by itself.
        let plain =
            drafts.iter().filter(|draft| draft.join.is_none()).flat_map(|draft| &draft.head);
        let shapes: Vec<Assertion> =
            plain.filter(|it| matches!(it, Assertion::Shape(..))).cloned().collect();
        for Draft { graph, join, mut head } in drafts {
            head.extend(Vec::from_iter(
                shapes.iter().filter(|shape| !head.contains(shape)).cloned(),
            ));
            let mut rule = Rule { name: name.clone(), variables: 0, body: Vec::new(), head, graph };
            self.add_atom(&mut rule, map.table);
            if let Some((parent, pairs)) = join {
                self.add_atom(&mut rule, parent);
                // A variable of its own, for each side keeps its own datatype in the head.
                for pair in pairs {
                    let var = Value::Var(rule.variables as Var);
                    rule.body[0].columns.push((pair.0, var.clone()));
                    rule.body[1].columns.push((pair.1, var));
                    rule.variables += 1;
                }
            }
            self.mapping.rules.push(rule);
        }
    }

    fn add_atom(&self, rule: &mut Rule, table: usize) {
        let vars = (0..self.width(table)).map(|column| (column, (rule.variables + column) as Var));
        let used = vars.filter(|&(_, var)| rule.uses(var));
        let columns = used.map(|(column, var)| (column, Value::Var(var))).collect();
        rule.body.push(Atom { table, columns });
        rule.variables += self.width(table);
    }
}
