//! The errors of the library, as the exceptions of `rdfhom._errors`.

use std::fmt::Display;
use std::io;

use pyo3::prelude::*;
use rdfhom::admit::AdmitError;
use rdfhom::exchange::ExchangeError;
use rdfhom::map::MapError;
use rdfhom::{
    Clash, ConvertError, DrawError, InputError, QueryError, ReasoningError, StoreError, Unknown,
};

use crate::verdicts;

pub(crate) enum Error {
    Input(InputError),
    /// Bad input that has no place in a file.
    Invalid(String),
    Unknown(Unknown),
    Inconsistent(Vec<Clash>),
    Io(io::Error),
}

impl Error {
    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }

    pub(crate) fn into_python(self, py: Python) -> PyErr {
        let exception = py.import("rdfhom._errors").and_then(|errors| match self {
            Self::Input(error) => {
                let class = match error.io {
                    Some(io::ErrorKind::NotFound) => "MissingFileError",
                    _ => "InputError",
                };
                let line = error.position.map(|position| position.line);
                let column = error.position.map(|position| position.column);
                let message = error.to_string().replace("--skip-invalid", "skip_invalid=True");
                let message = message.replace("--lenient", "lenient=True");
                errors.call_method1(class, (message, error.input, line, column))
            }
            Self::Invalid(cause) | Self::Unknown(Unknown::InvalidRules(cause)) => {
                errors.call_method1("InputError", (cause,))
            }
            Self::Unknown(reason) => {
                errors.call_method1("BudgetError", (format!("the answer is unknown: {reason}"),))
            }
            Self::Inconsistent(clashes) => py
                .import("rdfhom._verdicts")?
                .call_method1("inconsistency", (verdicts::clashes(&clashes),)),
            Self::Io(error) => Err(error.into()),
        });
        exception.map_or_else(|failure| failure, PyErr::from_value)
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        Python::attach(|py| error.into_python(py))
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Unknown> for Error {
    fn from(reason: Unknown) -> Self {
        Self::Unknown(reason)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Input(error) => error.into(),
            StoreError::Unknown(reason) => reason.into(),
            StoreError::Inconsistent(clashes) => Self::Inconsistent(clashes),
            other => Self::invalid(other),
        }
    }
}

impl From<QueryError> for Error {
    fn from(error: QueryError) -> Self {
        match error {
            QueryError::Unknown(reason) => reason.into(),
            other => Self::invalid(other),
        }
    }
}

impl From<ReasoningError> for Error {
    fn from(error: ReasoningError) -> Self {
        match error {
            ReasoningError::Unknown(reason) => reason.into(),
            ReasoningError::Inconsistent(clashes) => Self::Inconsistent(clashes),
            other => Self::invalid(other),
        }
    }
}

impl From<ConvertError> for Error {
    fn from(error: ConvertError) -> Self {
        match error {
            ConvertError::Io(error) => error.into(),
            other => Self::invalid(other),
        }
    }
}

impl From<AdmitError> for Error {
    fn from(error: AdmitError) -> Self {
        match error {
            AdmitError::Input(error) => error.into(),
            AdmitError::Unknown(reason) => reason.into(),
            other => io::Error::other(other).into(),
        }
    }
}

impl From<ExchangeError> for Error {
    fn from(error: ExchangeError) -> Self {
        match error {
            ExchangeError::Input(error) => error.into(),
            ExchangeError::Unknown(reason) => reason.into(),
            other => Self::invalid(other),
        }
    }
}

impl From<MapError> for Error {
    fn from(error: MapError) -> Self {
        Self::invalid(error)
    }
}

impl From<DrawError> for Error {
    fn from(error: DrawError) -> Self {
        Self::invalid(error)
    }
}
