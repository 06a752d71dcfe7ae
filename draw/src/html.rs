//! One page around the SVG. No text of the graph goes anywhere but into that SVG.

use crate::{Picture, svg};

pub(crate) fn page(picture: &Picture) -> String {
    include_str!("page.html").replacen("<!-- picture -->\n", &svg::document(picture), 1)
}
