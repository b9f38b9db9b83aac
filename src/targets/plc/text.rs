//! Lays out statements and comments.

const LINE_LENGTH: usize = 100;
const INDENT: &str = "    ";

/// `text` in ASCII, unable to end or nest a comment, open a pragma, or end XML's CDATA.
pub fn harmless(text: &str) -> String {
    let mut plain = String::new();
    for character in text.chars() {
        let mut buffer = [0; 4];
        let spelling = match character {
            '{' => "[",
            '}' => "]",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "!=",
            '→' | '⇒' => "->",
            '↔' | '⇔' => "<->",
            '¬' => "!",
            '∧' => "&&",
            '∨' => "||",
            '−' => "-",
            '×' | '·' => "*",
            '□' => "always ",
            '◇' | '◊' => "eventually ",
            '∞' => "inf",
            'µ' | 'μ' => "u",
            _ if character.is_ascii_graphic() => character.encode_utf8(&mut buffer),
            _ if character.is_whitespace() => " ",
            _ => "?",
        };
        for next in spelling.chars() {
            let pair = (plain.chars().next_back().unwrap_or(' '), next);
            if matches!(pair, ('(' | '/', '*') | ('*', ')' | '/') | ('/', '/') | (']', '>')) {
                plain.push(' ');
            }
            plain.push(next);
        }
    }
    plain
}

/// Comments, words and single characters of ASCII text.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.starts_with("(*") {
            true => text.find("*)").map(|end| end + 2),
            false => text.find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '#' | '.')),
        };
        let token;
        (token, text) = text.split_at_checked(length.unwrap_or(text.len()).max(1))?;
        Some(token)
    })
}

/// Lines of ST.
#[derive(Default)]
pub struct Code {
    lines: Vec<String>,
    depth: usize,
}

impl Code {
    /// Adds `text`, broken at spaces; later lines start with `hang`.
    fn wrap(&mut self, text: &str, hang: &str) {
        let margin = INDENT.repeat(self.depth);
        let mut words = text.split_whitespace();
        let mut line = format!("{margin}{}", words.next().unwrap_or_default());
        for word in words {
            if line.len() + 1 + word.len() > LINE_LENGTH && word != "*)" {
                self.lines.push(std::mem::replace(&mut line, format!("{margin}{hang}")));
            } else {
                line.push(' ');
            }
            line.push_str(word);
        }
        self.lines.push(line);
    }

    pub fn line(&mut self, text: &str) {
        self.wrap(text, "        ");
    }

    /// Adds whole statements, indented afresh by their keywords.
    pub fn statements(&mut self, text: &str) {
        for line in text.lines().map(str::trim) {
            self.depth -= usize::from(line.starts_with("END_") || line.starts_with("ELS"));
            match line {
                "" => self.blank(),
                _ => self.lines.push(INDENT.repeat(self.depth) + line),
            }
            self.depth += usize::from(line.ends_with(" THEN") || line.ends_with(" DO") || line == "ELSE");
        }
    }

    pub fn comment(&mut self, text: &str) {
        if !text.is_empty() {
            self.wrap(&format!("(* {} *)", harmless(text)), "   ");
        }
    }

    pub fn blank(&mut self) {
        if self.lines.last().is_some_and(|line| !line.is_empty()) {
            self.lines.push(String::new());
        }
    }

    pub fn indented(&mut self, fill: impl FnOnce(&mut Self)) {
        self.depth += 1;
        fill(self);
        self.depth -= 1;
    }

    pub fn finish(self) -> String {
        self.lines.join("\n").trim_end().into()
    }
}

#[cfg(test)]
mod tests {
    use super::harmless;

    #[test]
    fn text_cannot_leave_a_comment() {
        assert_eq!(harmless("(*) x×) {{a}}> */ //\n≤ é"), "( * ) x* ) [[a]] > * / / / <= ?");
    }
}
