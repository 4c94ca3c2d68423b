//! Keeping a program's names and strings as text, in each of the formats that views write.

use unicode_width::UnicodeWidthStr;

/// Pictures use a fixed-width font, so that text can be measured without one at hand.
pub const FONT: &str =
    "font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\" font-size=\"12\"";
/// A little more than the widest of those fonts.
const CHARACTER_WIDTH: f64 = 7.3;

pub fn text_width(text: &str) -> u32 {
    (text.width() as f64 * CHARACTER_WIDTH).ceil() as u32
}

/// For the content and attributes of SVG and HTML. What XML cannot hold is replaced.
pub fn xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// JSON that can stand inside a `script` element, where only `<` could end or change it.
pub fn script_json(json: &serde_json::Value) -> String {
    json.to_string().replace('<', "\\u003c")
}

/// A quoted field. An apostrophe goes before anything that a spreadsheet would run as a formula.
pub fn csv(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}

/// A picture on white, so that it can be read on a dark page too.
pub fn svg(class: &str, (width, height): (u32, u32), title: &str, content: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"{class}\" role=\"img\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" {FONT} fill=\"#1f2933\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{content}</svg>\n",
        xml(title),
    )
}

/// A `text` element whose baseline starts at the point, unless `attributes` anchor it otherwise.
pub fn svg_text((x, y): (u32, u32), attributes: &str, text: &str) -> String {
    format!("<text x=\"{x}\" y=\"{y}\"{attributes}>{}</text>\n", xml(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text() {
        assert_eq!(xml("<a b=\"&\">\0"), "&lt;a b=&quot;&amp;&quot;&gt;\u{fffd}");
        assert_eq!(script_json(&"</script><!--".into()), r#""\u003c/script>\u003c!--""#);
    }

    #[test]
    fn formulas_stay_text() {
        assert_eq!(
            ["=1+1", "-e:1:1", "a \"b\", c"].map(csv),
            [r#""'=1+1""#, r#""'-e:1:1""#, r#""a ""b"", c""#]
        );
    }
}
