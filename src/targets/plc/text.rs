//! Lays out statements and comments.

const LINE_LENGTH: usize = 100;
const SHORT_COMMENT: usize = 64;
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
            if pair != (' ', ' ') {
                plain.push(next);
            }
        }
    }
    plain
}

/// The start of a long comment, for a declaration; the whole stands beside the statement.
pub fn abridged(text: &str) -> String {
    let spaces = text.match_indices(' ').map(|space| space.0);
    match spaces.take_while(|&at| at < SHORT_COMMENT).last() {
        Some(end) if text.len() > SHORT_COMMENT + " ...".len() => format!("{} ...", &text[..end]),
        _ => text.into(),
    }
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
    /// Adds `text`, broken at the space that `rank` likes best; later lines start with `hang`.
    fn wrap(&mut self, mut text: &str, hang: &str, rank: fn(&str, &str) -> i32) {
        let mut margin = INDENT.repeat(self.depth);
        while margin.len() + text.len() > LINE_LENGTH {
            let room = LINE_LENGTH.saturating_sub(margin.len());
            let splits = text.match_indices(' ').map(|(at, _)| (&text[..at], &text[at + 1..]));
            let fitting = splits.take_while(|split| split.0.len() <= room);
            let useful =
                fitting.filter(|&(head, tail)| head.len() > room / 3 && !matches!(tail, "*)" | "THEN"));
            let Some((head, tail)) = useful.max_by_key(|&(head, tail)| rank(head, tail)) else { break };
            self.lines.push(format!("{margin}{head}"));
            (margin, text) = (INDENT.repeat(self.depth) + hang, tail);
        }
        self.lines.push(margin + text);
    }

    /// A long line breaks before an operator, inside as few brackets as it can.
    pub fn line(&mut self, text: &str) {
        self.wrap(text, "        ", |head, tail| {
            let is_operator = ["AND ", "OR ", "XOR ", "+ ", "- "].iter().any(|word| tail.starts_with(word));
            let brackets = head.matches('(').count() as i32 - head.matches(')').count() as i32;
            if is_operator { -brackets } else { i32::MIN }
        });
    }

    /// A statement with its comment: behind it if there is room, else above.
    pub fn remarked(&mut self, statement: &str, comment: &str) {
        let both = format!("{}{statement} (* {} *)", INDENT.repeat(self.depth), harmless(comment));
        if comment.is_empty() || both.len() > LINE_LENGTH {
            self.comment(comment);
            self.line(statement);
        } else {
            self.lines.push(both);
        }
    }

    pub fn heading(&mut self, text: &str) {
        self.blank();
        self.comment(&format!("-- {text}"));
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
            self.wrap(&format!("(* {} *)", harmless(text)), "   ", |_, _| 0);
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
