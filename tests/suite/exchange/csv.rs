//! CSV as people type it and spreadsheets save it.

use super::{database, exchange, mapped, one_column, r2rml, values};
use crate::support::Run;

#[test]
fn csv_as_spreadsheets_save_it_gives_the_same_graph() {
    let clean = "id,name,size\n1,\"Zoë, \"\"Z\"\"\nsecond line\",10\na b/é,None,\n";
    let sandbox = |csv: &[u8]| {
        database("", "@iri f(X) \"urn:{X}\" :S(f(I)), triple(f(I), :n, N), triple(f(I), :s, S) :- t(id = I, name = N, size = S).", "PREFIX : <http://e/> :S { :s <http://www.w3.org/2001/XMLSchema#int> ? }").file("csv/T.CSV", csv)
    };
    let expected = exchange(&sandbox(clean.as_bytes()), "csv")
        .expect(0, &["<urn:a%20b%2Fé> <http://e/n> \"None\"", "\"10\"^^"])
        .stdout;
    let semicolons = clean.replace(',', ";").replace("ë;", "ë,");
    let texts = [
        format!("\u{FEFF}{clean}"),
        clean.replace('\n', "\r\n").replace("\r\nsecond", "\nsecond"),
        clean.trim_end().into(),
        format!("sep=;\n{semicolons}"),
        semicolons,
        format!("\n,,\n{clean},,\n\n"),
        format!("Staff list,,\n\n{clean}"),
        format!("Staff list\n{clean}"),
        clean.replace("id,name", "ID, Name "),
        clean.replace("size\n", "size,,\n").replace("10\n", "10,,\n"),
    ];
    let utf16: Vec<u8> =
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, legacy.clone()]) {
        assert_eq!(
            exchange(&sandbox(&bytes), "csv --encoding windows-1252").expect(0, &[]).stdout,
            expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    exchange(&sandbox(&legacy), "csv").expect(2, &["T.CSV:2:6", "--encoding windows-1252"]);
    for (csv, message) in [
        ("id,name,size\n1,\"open,2\n3,b,4\n", "never closed"),
        ("id,name,size\n1,a,b,2\n", "has no column"),
        ("id,id,size\n", "two columns"),
        ("id,name,size\n1,\"a\"b,2\n", "closing quote"),
        ("Report,for,2020\nid,name,size\n1,a,2\n", "looks like a header"),
        ("", "no header"),
    ] {
        exchange(&sandbox(csv.as_bytes()), "csv").expect(2, &[message]);
    }
    exchange(&sandbox(b"id,name,size\n1,a,big\n"), "csv").expect(1, &["\"big\"", "row 2 of T("]);
}

/// The two ways to give a column a datatype, by the mapping and by a shape, with `|` between its cells.
fn typed(datatype: &str, delimiter: char, cells: &str, options: &str) -> [Run; 2] {
    let row = |(id, cell)| format!("{id}{delimiter}\"{cell}\"\n");
    let csv =
        format!("id{delimiter}v\n{}", String::from_iter(cells.split('|').enumerate().map(row)));
    let by_mapping = one_column(&format!("rr:datatype xsd:{datatype}")).file("t.csv", &csv);
    let shapes =
        format!("<http://e/S> {{ <http://e/v> <http://www.w3.org/2001/XMLSchema#{datatype}> ? }}");
    let by_shape = one_column("").file("t.csv", &csv).file("s.shex", shapes);
    [
        mapped(&by_mapping, &format!("t.csv {options}")),
        mapped(&by_shape, &format!("t.csv --shapes s.shex {options}")),
    ]
}

#[test]
fn dates_and_numbers_are_read_as_their_column_writes_them() {
    let dates = "1978-01-15|2001-02-03";
    for (datatype, delimiter, cells, options, expected) in [
        ("date", ',', "1978/01/15|2001.2.3", "", dates),
        ("date", ',', "15 Jan 1978|Saturday, February 3rd, 2001", "", dates),
        ("date", ';', "15.01.1978|03.02.2001|NA", "--null NA", dates),
        ("date", ',', "1/15/1978|2/3/2001", "", dates),
        ("date", ',', "19780115|2001-02-03 00:00:00", "", dates),
        ("date", ',', "15-Jan-78|03/02/01", "--date-format %d/%m/%y", dates),
        ("date", ',', "02/03/2001|-", "--date-format MM/DD/YYYY --null -", "2001-02-03"),
        (
            "dateTime",
            ',',
            "1/15/1978 1:05 PM|2/3/2001 12:00:30 AM",
            "",
            "1978-01-15T13:05:00|2001-02-03T00:00:30",
        ),
        ("time", ',', "9:30", "", "09:30:00"),
        ("decimal", ';', "1,6|1.600|-1.234,50|1 234,5", "", "1.6|1600|-1234.5|1234.5"),
        ("decimal", ';', "1,600", "", "1.6"),
        ("decimal", ',', "1,600|2.5|1.6E+00|2.5E-03", "", "1600|2.5|1.6|0.0025"),
        ("double", ',', "1.6E+00|1.5", "", "1.6E0|1.5"),
        ("integer", ',', "1,600|2.0|1.2E+03|007", "", "1600|2|1200|007"),
    ] {
        let expected =
            Vec::from_iter(expected.split('|').map(|it| format!("\"{it}\"^^xsd:{datatype}")));
        for run in typed(datatype, delimiter, cells, options) {
            assert_eq!(values(run.expect(0, &["note: in t.v, read"])), expected, "{cells}");
        }
    }
}

#[test]
fn what_stays_ambiguous_or_is_no_value_gets_a_message() {
    for (datatype, cells, options, message) in [
        (
            "date",
            "01/02/2001|03/03/2001",
            "",
            "ambiguous whether the day or the month comes first; give --date-format",
        ),
        ("date", "01/02/2001|13/01/2001|01/13/2001", "", "ambiguous"),
        ("date", "15/01/78", "", "two digits is ambiguous"),
        ("date", "15/01/1978", "--date-format %m/%d/%Y", "\"15/01/1978\""),
        ("date", "31.02.1978", "", "\"31.02.1978\""),
        ("date", "1978-01-15 10:00", "", "10:00"),
        ("date", "NA", "", "--null"),
        ("decimal", "1,600", "", "ambiguous whether its mark"),
        ("decimal", "1.125|1,5", "", "ambiguous whether its mark"),
        ("date", "01/02/1978|02/30/1978", "", "ambiguous"),
        ("decimal", "1,2,3", "", "\"1,2,3\""),
        ("integer", "1.5", "", "\"1.5\""),
        ("integer", "1.23457E+13", "", "last digits"),
    ] {
        let [by_mapping, by_shape] = typed(datatype, ',', cells, options);
        assert_eq!(by_mapping.expect(2, &["row 2 of t", message]).stdout, "");
        by_shape.expect(1, &["row 2 of t", message]);
    }
}

#[test]
fn a_cell_is_what_was_typed() {
    let cells = |csv: &str| values(mapped(&one_column("").file("t.csv", csv), "t.csv"));
    assert_eq!(
        cells("id,v\n1, \"a\"\n2,\"x\r\ny\"\n3, \"a\" b\n"),
        ["\"a\"", r#""x\r\ny""#, r#"" \"a\" b""#]
    );
    assert_eq!(cells("id, v\n1, \" b \"\n2,  c \n3, \"d, e\"\n"), ["\" b \"", "\"c\"", "\"d, e\""]);
    let long = "line\n".repeat(500_000);
    assert_eq!(cells(&format!("id,v\n1,\"{long}\"\n2,b")), [format!("{long:?}"), "\"b\"".into()]);

    let sandbox = database("", "@prefix : <http://e/> triple(:a, :v, V) :- t(V).", "<urn:S> {}");
    let sandbox = sandbox.file("t.csv", "v\ny;\nSmith; John\n");
    assert_eq!(values(exchange(&sandbox, "t.csv")), ["\"Smith; John\"", "\"y;\""]);
    exchange(&sandbox.file("t.csv", "1\n2\nTotal: 3\n"), "t.csv").expect(
        0,
        &[
            "warning: t.csv: the header is all numbers",
            "warning: t.csv:3: the last row looks like a total",
        ],
    );
}

#[test]
fn a_table_may_come_from_standard_input() {
    let sandbox = one_column("rr:datatype xsd:date");
    let run = sandbox.pipe(b"id;v\n1;15.01.1978\n", "exchange --source - --mapping m.ttl");
    assert_eq!(values(run), ["\"1978-01-15\"^^xsd:date"]);
    sandbox.run("exchange --source - --mapping -").expect(2, &["only once"]);
}

#[test]
fn a_row_with_a_bad_iri_is_named_and_may_be_skipped() {
    let sandbox =
        one_column("rr:termType rr:IRI").file("t.csv", "id,v\n1,urn:a\n2,not an IRI\n3,urn:c\n");
    for options in ["", "--sort"] {
        mapped(&sandbox, &format!("t.csv {options}"))
            .expect(2, &["row 3 of t", "\"not an IRI\"", "--skip-invalid"]);
    }
    let run = mapped(&sandbox, "t.csv --skip-invalid").expect(0, &["warning: skipped row 3 of t"]);
    assert!(!run.stdout.contains("urn:2"));
    assert_eq!(values(run), ["<urn:a", "<urn:c"]);
}

#[test]
fn a_query_compares_numbers_as_numbers_and_keeps_their_text() {
    let sandbox = r2rml(
        ":m rr:logicalTable [ rr:sqlQuery 'SELECT zip, price FROM T JOIN u USING (id) WHERE price < 30; -- cheap' ] ;
        rr:subjectMap [ rr:template 'urn:{ZIP}' ] ; rr:predicateObjectMap [ rr:predicate :v ; rr:objectMap [ rr:column 'price' ] ] .",
    )
    .file("csv/t.csv", "id,price\n1,4.50\n2,100\n")
    .file("csv/u.tsv", "id\tzip\n1\t007\n2\t008\n");
    assert_eq!(
        mapped(&sandbox, "csv").expect(0, &[]).stdout,
        "<urn:007> <http://e/v> \"4.50\" .\n"
    );
}

#[test]
fn a_query_takes_a_column_for_numbers_only_if_that_loses_nothing() {
    let ask = |cells: &str, sql: &str| {
        let rows =
            String::from_iter(cells.split('|').enumerate().map(|(id, it)| format!("{id};{it}\n")));
        let mapping = format!(
            ":m rr:logicalTable [ rr:sqlQuery \"{sql}\" ] ; rr:subject :s ;
            rr:predicateObjectMap [ rr:predicate :v ; rr:objectMap [ rr:column 'v' ] ] ."
        );
        mapped(&r2rml(&mapping).file("t.csv", format!("id;f\n{rows}")), "t.csv")
    };
    assert_eq!(values(ask("1,5|10,25", "SELECT sum(f) AS v FROM t")), ["\"1.175E1\"^^xsd:double"]);
    assert_eq!(
        values(ask("9|100.0", "SELECT f AS v FROM t WHERE coalesce(f, 0) > 20")),
        ["\"100.0\""]
    );
    assert_eq!(values(ask("3.1|3.10", "SELECT f AS v FROM t WHERE f = '3.10'")), ["\"3.10\""]);
    ask("9|100|NA", "SELECT f AS v FROM t WHERE f > 20")
        .expect(0, &["compares t.f as text, for row 4 has \"NA\""]);
}
