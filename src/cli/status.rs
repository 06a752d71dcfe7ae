pub(crate) const HELP: &str = "\
Exit status:
  0  yes, or done
  1  no
  2  bad usage, bad input or failed I/O
  3  unknown: a time or size budget ran out
  4  the premise is inconsistent";

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Yes = 0,
    No = 1,
    Failed = 2,
    Unknown = 3,
    Inconsistent = 4,
}
