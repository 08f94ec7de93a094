//! Which keys belong to the cluster. Tracking knows only prefixes, so the mover matches keys itself,
//! as `SCAN` does.

pub struct Pattern(Vec<u8>);

impl Pattern {
    pub fn new(pattern: Option<&str>) -> Self {
        Self(pattern.unwrap_or("*").into())
    }

    /// What every key that matches starts with. It holds no wildcard.
    pub fn prefix(&self) -> &[u8] {
        let wildcard = self.0.iter().position(|byte| b"*?[\\".contains(byte));
        &self.0[..wildcard.unwrap_or(self.0.len())]
    }

    pub fn matches(&self, key: &[u8]) -> bool {
        !key.starts_with(b"shardwise:") && glob(&self.0, key)
    }
}

fn glob(mut pattern: &[u8], mut key: &[u8]) -> bool {
    // What follows the last star, and the part of the key that this was last tried on.
    let mut star = None;
    while let [byte, rest_of_key @ ..] = key {
        match pattern {
            [b'*'] => return true,
            [b'*', rest @ ..] => (pattern, star) = (rest, Some((rest, key))),
            _ => match (after(pattern, *byte), star) {
                (Some(rest), _) => (pattern, key) = (rest, rest_of_key),
                (None, Some((rest, tried))) => {
                    (pattern, key) = (rest, &tried[1..]);
                    star = Some((rest, key));
                }
                (None, None) => return false,
            },
        }
    }
    pattern.iter().all(|&byte| byte == b'*')
}

/// The rest of the pattern, if its first element matches the byte.
fn after(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    let (is_match, rest) = match pattern {
        [] => return None,
        [b'?', rest @ ..] => (true, rest),
        [b'[', b'^', class @ ..] => {
            let (is_member, rest) = in_class(class, byte);
            (!is_member, rest)
        }
        [b'[', class @ ..] => in_class(class, byte),
        [b'\\', literal, rest @ ..] | [literal, rest @ ..] => (*literal == byte, rest),
    };
    is_match.then_some(rest)
}

fn in_class(mut class: &[u8], byte: u8) -> (bool, &[u8]) {
    let mut is_member = false;
    loop {
        let (first, last, rest) = match class {
            [] => return (is_member, class),
            [b']', rest @ ..] => return (is_member, rest),
            [b'\\', literal, rest @ ..] => (literal, literal, rest),
            [first, b'-', last, rest @ ..] => (first.min(last), first.max(last), rest),
            [literal, rest @ ..] => (literal, literal, rest),
        };
        is_member |= (first..=last).contains(&&byte);
        class = rest;
    }
}
