//! Numbers as people type them: with a decimal comma, marks between thousands, or an exponent.

/// What stands between thousands, and is never a decimal mark.
const SPACES: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];

pub(super) struct Number<'a> {
    is_negative: bool,
    /// Digits and marks.
    body: &'a str,
    exponent: Option<i16>,
}

pub(super) fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// The digits of a whole number, if `separator` and spaces stand only between its thousands.
fn ungrouped(text: &str, separator: char) -> Option<String> {
    let groups: Vec<&str> = text.split(|c| c == separator || SPACES.contains(&c)).collect();
    let is_regular = match &*groups {
        [first, rest @ ..] if !rest.is_empty() => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && rest.iter().all(|group| group.len() == 3)
        }
        _ => true,
    };
    Some(groups.concat()).filter(|digits| is_regular && is_digits(digits))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Number<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
            None => (text, None),
        };
        let negative = mantissa.strip_prefix(['-', '−']);
        let body = negative.or(mantissa.strip_prefix('+')).unwrap_or(mantissa);
        let number = Self { is_negative: negative.is_some(), body, exponent };
        body.contains(|c: char| c.is_ascii_digit()).then_some(number)
    }

    /// The digits before and after `mark`, if that can be the decimal mark.
    fn digits(&self, mark: char) -> Option<(String, &'a str)> {
        let (whole, fraction) = self.body.split_once(mark).unwrap_or((self.body, ""));
        let is_grouped_mantissa = self.exponent.is_some() && !is_digits(whole);
        let whole = ungrouped(whole, other_mark(mark)).filter(|_| !is_grouped_mantissa)?;
        is_digits(fraction).then_some((whole, fraction))
    }

    /// The point or comma that might be either kind of mark, as in `1,600`.
    pub(super) fn doubtful_mark(&self) -> Option<char> {
        let mark = self.body.chars().find(|c| matches!(c, '.' | ','))?;
        (self.digits('.').is_some() && self.digits(',').is_some()).then_some(mark)
    }

    /// The decimal mark that it must have.
    pub(super) fn mark_shown(&self) -> Option<char> {
        match (self.digits('.'), self.digits(',')) {
            (Some(_), None) => Some('.'),
            (None, Some(_)) => Some(','),
            _ => None,
        }
    }

    /// Whether it is so long that a spreadsheet has replaced its last digits with an exponent.
    pub(super) fn is_abridged(&self) -> bool {
        let digits = self.body.bytes().filter(u8::is_ascii_digit).count();
        self.exponent.is_some_and(|exponent| exponent >= 11 && digits <= exponent as usize)
    }

    /// The canonical form of `xsd:decimal`.
    pub(super) fn decimal(&self, mark: char) -> Option<String> {
        let (whole, fraction) = self.digits(mark)?;
        let exponent = self.exponent.unwrap_or(0);
        let zeros = "0".repeat(exponent.unsigned_abs().into());
        let digits = [&*zeros, &whole, fraction, &zeros].concat();
        let point = (zeros.len() + whole.len()).checked_add_signed(exponent.into())?;
        let whole = digits[..point].trim_start_matches('0');
        let fraction = digits[point..].trim_end_matches('0');
        let sign = if self.is_negative && whole.len() + fraction.len() > 0 { "-" } else { "" };
        let whole = if whole.is_empty() { "0" } else { whole };
        Some([sign, whole, if fraction.is_empty() { "" } else { "." }, fraction].concat())
    }
}
