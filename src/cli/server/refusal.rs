//! A response that says why there is no answer.

use std::fmt::Display;
use std::io;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};

use crate::{ConvertError, QueryError, ResultsError, StoreError, Unknown};

#[derive(Debug)]
pub(super) struct Refusal {
    pub status: StatusCode,
    cause: String,
}

impl Refusal {
    pub(super) fn new(status: StatusCode, cause: impl Display) -> Self {
        Self { status, cause: cause.to_string() }
    }

    pub(super) fn bad_request(cause: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, cause)
    }

    pub(super) fn unavailable(cause: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, cause)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, self.cause + "\n").into_response();
        if self.status == StatusCode::METHOD_NOT_ALLOWED {
            response
                .headers_mut()
                .insert(header::ALLOW, HeaderValue::from_static("GET, HEAD, POST"));
        }
        response
    }
}

impl From<Unknown> for Refusal {
    fn from(unknown: Unknown) -> Self {
        Self::unavailable(format_args!("the answer is unknown: {unknown}"))
    }
}

impl From<QueryError> for Refusal {
    fn from(error: QueryError) -> Self {
        match error {
            QueryError::Unknown(unknown) => unknown.into(),
            other => Self::bad_request(other),
        }
    }
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unknown(unknown) => unknown.into(),
            other => Self::bad_request(other),
        }
    }
}

/// Unless the client has gone, writing fails only if the format cannot carry a term.
impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::new(StatusCode::NOT_ACCEPTABLE, format_args!("{error}; ask for another format"))
    }
}

impl From<ResultsError> for Refusal {
    fn from(error: ResultsError) -> Self {
        match error {
            ResultsError::Query(error) => error.into(),
            ResultsError::Io(error) => error.into(),
        }
    }
}

impl From<ConvertError> for Refusal {
    fn from(error: ConvertError) -> Self {
        io::Error::other(error).into()
    }
}
