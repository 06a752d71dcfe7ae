//! The constructor functions of XSD, such as `xsd:integer("7")`.

use super::duration::duration_type;
use super::moment::moment_type;
use super::operand::is_derived_integer;
use super::{Number, Operand, Value};
use crate::vocab::XSD;

/// A cast to an XSD datatype.
#[derive(Clone, Debug)]
pub struct Cast {
    iri: Box<str>,
}

impl Cast {
    /// The cast that `iri` names, if there is one.
    pub fn new(iri: &str) -> Option<Self> {
        let name = iri.strip_prefix(XSD)?;
        let is_known = matches!(
            name,
            "string" | "boolean" | "integer" | "decimal" | "float" | "double" | "dateTimeStamp"
        ) || is_derived_integer(name)
            || moment_type(name).is_some()
            || duration_type(name).is_some();
        is_known.then(|| Self { iri: iri.into() })
    }

    /// The value of `operand` in this datatype.
    pub fn apply<'a>(&self, operand: &Operand<'a>) -> Option<Operand<'a>> {
        let name = &self.iri[XSD.len()..];
        match (&operand.value, name) {
            (Value::Number(number), "string") => Some(Operand::string(number.to_xpath_string())),
            (Value::Boolean(_) | Value::Moment(_) | Value::Duration(_), "string") => {
                Some(Operand::string(operand.canonical().0))
            }
            (_, "string") => operand.lexical().map(Operand::string),
            (Value::String(text, None), _) => self.read(text.trim_matches([' ', '\t', '\n', '\r'])),
            (Value::Boolean(_) | Value::Number(_), "boolean") => operand.truth().map(Operand::from),
            (Value::Boolean(value), _) => self.convert(&Number::Small((*value).into())),
            (Value::Number(number), _) => self.convert(number),
            (Value::Moment(moment), "dateTimeStamp") => {
                self.read(&moment.cast(moment_type("dateTime")?)?.to_string())
            }
            (Value::Moment(moment), _) => Some(moment.cast(moment_type(name)?)?.into()),
            (Value::Duration(duration), _) => Some(duration.cast(duration_type(name)?).into()),
            _ => None,
        }
    }

    /// The value of a lexical form, in its canonical spelling.
    fn read(&self, lexical: &str) -> Option<Operand<'static>> {
        let literal = Operand::typed(lexical, &self.iri);
        let is_well_typed = !matches!(literal.value, Value::Opaque);
        is_well_typed.then(|| Operand::typed(&literal.canonical().0, &self.iri))
    }

    fn convert(&self, number: &Number) -> Option<Operand<'static>> {
        match &self.iri[XSD.len()..] {
            "double" => Some(Number::Double(number.to_f64()).into()),
            "float" => Some(Number::Float(number.to_f32()).into()),
            "decimal" => Some(Number::Decimal(number.to_decimal()?.into()).into()),
            "integer" => Some(Number::whole(number.to_decimal()?).into()),
            name if is_derived_integer(name) => {
                self.read(&Number::whole(number.to_decimal()?).to_string())
            }
            _ => None,
        }
    }
}
