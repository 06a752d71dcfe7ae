//! What a failed download leaves in place of the file.

use crate::{InputError, xml};

/// The elements with which an error page begins.
const HTML_ROOTS: [&str; 6] = ["html", "head", "body", "title", "h1", "center"];
const PLAIN_ERRORS: [&[u8]; 3] = [b"404: Not Found", b"404 Not Found", b"Not Found"];

/// Fails if `head` is the start of such a stand-in.
pub(crate) fn check(input: &str, head: &[u8]) -> Result<(), InputError> {
    let has = |part: &str| memchr::memmem::find(head, part.as_bytes()).is_some();
    let root = xml::root_element(head).unwrap_or_default().to_ascii_lowercase();
    let (what, remedy) = if HTML_ROOTS.contains(&&*root) {
        ("an HTML page", "a download may have failed")
    } else if (root == "error" && has("<Code>")) || PLAIN_ERRORS.contains(&head.trim_ascii()) {
        ("a server's error message", "a download may have failed")
    } else if head.starts_with(b"version https://git-lfs.") {
        ("a Git LFS pointer", "fetch the file with git lfs pull")
    } else {
        return Ok(());
    };
    Err(InputError::new(input, None, format_args!("it is {what}, not data")).with_remedy(remedy))
}
