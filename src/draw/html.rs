//! One page around the SVG. No text of the graph goes anywhere but into that SVG.

use super::{Picture, svg};

pub(super) fn page(picture: &Picture) -> String {
    include_str!("page.html").replacen("<!-- picture -->\n", &svg::document(picture), 1)
}
