//! `--format html`.

use super::gzip;
use crate::support::{Folder, Run, ways_of_saving};

const BUILD: &str = "build -o x.bwix --format html";

/// The title and the text of a page.
#[track_caller]
fn read(page: impl AsRef<[u8]>, options: &str) -> (String, String) {
    let folder = Folder::new();
    folder.pipe(page, &format!("{BUILD} - {options}")).bytes();
    let index = bwix::Index::from_bytes(folder.read("x.bwix")).unwrap();
    let title = String::from_utf8(index.document_field(0, "title").unwrap().into()).unwrap();
    (title, folder.documents().strip_prefix("<stdin>=").unwrap().into())
}

#[track_caller]
fn assert_texts(cases: &[(&str, &str)]) {
    for (page, text) in cases {
        assert_eq!(read(page, "").1, *text, "{page}");
    }
}

#[test]
fn the_content_is_the_main_element_or_else_the_body() {
    assert_texts(&[
        ("a<main><header>b</header>c</main>d", "b\nc"),
        ("a<div role=main>b<main>c</main></div>d", "b\nc"),
        ("<main hidden>a</main><template><main>b</main></template><main>c</main>", "c"),
        ("<header>a</header>b<div><footer>c</footer></div><p role=contentinfo>d", "b"),
        ("<article><header>a</header>b<footer>c</footer></article>", "a\nb\nc"),
        ("<body style='display:none'>a", "a"),
    ]);
}

#[test]
fn what_is_not_read_as_text_is_left_out() {
    assert_texts(&[
        ("a<script>x</script><style>x</style><noscript>x</noscript><!-- x -->b", "ab"),
        ("a<nav>x</nav>b<p role=navigation>x</p><form role=search>x</form>", "a\nb"),
        ("<i hidden>x</i><i aria-hidden=true>x</i><i style='top:0; DISPLAY: none'>x</i>a", "a"),
        ("<i hidden=until-found>a</i><i aria-hidden=false>b</i><details>c</details>", "ab\nc"),
        ("<svg><title>x</title><desc>x</desc><text>a</text></svg><iframe>x</iframe>", "a"),
        ("a<select><option>x</select>b<dialog>x</dialog><img alt=x>", "a b"),
        ("<ruby>漢<rt>かん</rt></ruby>字", "漢字"),
        ("<h2>a<a href=#a>¶</a><a href=#a> # </a><a href=#a>&#xf0c1;</a></h2>", "a"),
        ("<a href=#1>#1</a> <a href=/tags>#</a> <a href=#n>2</a>", "#1 # 2"),
    ]);
}

#[test]
fn white_space_is_as_a_reader_would_type_it() {
    assert_texts(&[
        ("<p>\n a \t b\n</p> <p></p><div><p>c<br><br> d</div>", "a b\nc\nd"),
        ("<b>re</b>use <i> it</i>", "reuse it"),
        ("caf&eacute;&nbsp; &lt;&#x41;&gt; hy&shy;ph&#x200b;en", "café <A> hyphen"),
        ("<table><tr><th>a<td> b <tr><td>c<td><td>d</table>e", "a\tb\nc\td\ne"),
        ("a<pre>\n  b\n\n<i>c</i>  d<br>e\n</pre> f  g", "a\n  b\n\nc  d\ne\nf g"),
        ("内\n  <b>核</b>，\n文 档\nLinux 한\n글", "内核，文 档 Linux 한 글"),
        ("<b>a<p>b</b>c</p><table>d<td>e", "a\nbc\nd\ne"),
    ]);
}

#[test]
fn the_title_is_the_heading_where_the_title_only_adds_to_it() {
    for (page, title, text) in [
        ("<title>A b — Site</title><h1>A<br>b<a href=#a>¶</a></h1>", "A b", "A\nb"),
        ("<title> Tides &amp;\n more </title><h1>Welcome</h1>", "Tides & more", "Welcome"),
        ("<title>A - Site</title><h1>Site</h1><main><h1>A</h1></main>", "A", "A"),
        ("<title>Site</title><h1><img></h1>a", "Site", "a"),
        ("<svg><title>Icon</title></svg><h1>A</h1><h1>B</h1>", "A", "A\nB"),
        ("<title>e\u{301} - Site</title><h1>é</h1>", "é", "é"),
        ("a", "", "a"),
    ] {
        assert_eq!(read(page, ""), (title.into(), text.into()), "{page}");
    }
}

#[test]
fn a_selector_takes_its_outermost_matches() {
    let page = "<main>a</main><i class=x>b<i class=x>c</i><nav>d</nav></i><nav id=y>e</nav>";
    assert_eq!(read(page, "--selector #y,.x").1, "bc\ne");
    assert_eq!(read("<pre><code>a\n b</code></pre>", "--selector code").1, "a\n b");

    let folder = Folder::new();
    for (name, page) in [("a", "<p>one"), ("b", "two"), ("c", "<p hidden>three")] {
        folder.write(format!("site/{name}.html"), page);
    }
    let notes = folder.run(&format!("{BUILD} site --selector p")).stderr();
    let note = "b.html: --selector matches no visible text in it, so its document is empty (and 1 ";
    assert!(notes.contains(note) && notes.lines().count() == 2, "{notes}");
    assert_eq!(folder.documents(), "a.html=one b.html= c.html=");
    folder.run(&format!("{BUILD} site --selector p>")).fails("`p>` is malformed");
    folder.run("build -o x.bwix site --selector p").fails("--selector is for HTML");
    folder.run(&format!("{BUILD} site --text-field p")).fails("--selector chooses its text");
    folder.run(&format!("{BUILD} site --keep-field title --keep-field @file")).bytes();
}

#[test]
fn a_page_is_read_in_the_encoding_that_applies() {
    for saved in ways_of_saving("<meta charset=latin1>\n<pre>café\nau lait</pre>\n") {
        assert_eq!(read(&saved, "").1, "café\nau lait", "{saved:?}");
    }
    let old_style = b"<meta http-equiv=Content-Type content='text/html; charset=gb2312'>\xc4\xda";
    assert_eq!(read(old_style, "").1, "内");
    assert_eq!(read(b"<title>\xe9</title><meta charset=latin1>\x80", ""), ("é".into(), "€".into()));
    assert_eq!(read(b"<meta charset=iso-2022-jp>\x1b$B$\"\x1b(B", "").1, "あ");
    assert_eq!(read(b"<meta charset=latin1>\xe4", "--encoding windows-1251").1, "д");

    let (folder, build) = (Folder::new(), format!("{BUILD} -"));
    let notes = folder.pipe(b"<p>\ncaf\xe9", &build).stderr();
    assert!(notes.contains("line 2: it is not UTF-8 text") && notes.contains("--encoding"));
    assert_eq!(folder.documents(), "<stdin>=caf\u{fffd}");
    folder.pipe(b"<meta charset=sjis>\n\x81 ", &build).fails("line 2: it is not valid Shift_JIS");
}

#[test]
fn xhtml_has_empty_elements_and_cdata() {
    let folder = Folder::new();
    let page = b"<meta charset='latin1'/><title/><script/><pre>\xe9<br/><![CDATA[a<b]]></pre>";
    folder.write("a.xhtml", page);
    folder.run(&format!("{BUILD} a.xhtml")).bytes();
    assert_eq!(folder.documents(), "a.xhtml=é\na<b");
}

#[test]
fn a_folder_gives_its_pages_by_their_paths() {
    let folder = Folder::new();
    folder.write(".git/HEAD", "");
    folder.write(".gitignore", "_site/\n");
    for name in ["_api/a.HTM", "b.html", "._b.html", "c.css"] {
        folder.write(format!("_site/{name}"), "<p>x");
    }
    folder.write("_site/b.html.gz", gzip("<p>x"));
    folder.write("_site/d.xhtml.gz", gzip("<p>y"));
    for site in ["_site", "./_site/", "_site --respect-ignore"] {
        let notes = folder.run(&format!("{BUILD} {site}")).stderr();
        assert!(notes.ends_with("left out 2 non-HTML files, 1 compressed duplicate\n"), "{notes}");
        assert_eq!(folder.documents(), "_api/a.HTM=x b.html=x d.xhtml.gz=y");
    }
    folder.write("blog/b.html", "z");
    folder.run(&format!("{BUILD} _site/_api blog")).bytes();
    assert_eq!(folder.documents(), "_site/_api/a.HTM=x blog/b.html=z");
    Run::of(folder.command("build -o ../x.bwix --format html .").current_dir(folder.path("blog")))
        .bytes();
    assert_eq!(folder.documents(), "b.html=z");
    folder.write("source/a.md", "a");
    folder.run(&format!("{BUILD} blog source")).fails("source: there is no page to read in it");
}

#[test]
fn a_page_whose_cost_would_outgrow_it_is_refused() {
    let numbered = |count, form: &str| {
        String::from_iter((0..count).map(|number: u32| form.replace('N', &number.to_string())))
    };
    assert_eq!(read("<div>".repeat(2000) + "a", "").1, "a");
    assert_eq!(read(format!("<p{}>a", numbered(4096, " aN = 'b c'")), "").1, "a");
    let words = numbered(10_000, " N");
    assert_eq!(read(format!("<!--{words}--><p id=\"<{words}\">a<!--<{words}-->"), "").1, "a");
    for (page, cause) in [
        ("<div>".repeat(1_000_000), "line 1: more than 2048 elements are open"),
        (format!("<p{}", numbered(1_000_000, " aN")), "more than 4096 attributes"),
        (numbered(5000, "<body aN>"), "more than 4096 attributes"),
        (format!("<p>{}{}", numbered(500, "<b id=N>"), "<p>a".repeat(9999)), "repeated too often"),
    ] {
        Folder::new().pipe(page, &format!("{BUILD} -")).fails(cause);
    }
}

#[test]
fn a_page_beyond_the_budget_names_one_that_is_enough() {
    let folder = Folder::new();
    folder.write("a.html", "<p class=a>b".repeat(20_000));
    let refusal = folder.run(&format!("{BUILD} a.html --max-memory 32M"));
    let message = refusal.fails("a.html: not enough memory: parsing it takes").stderr();
    let enough = message.split("--max-memory ").nth(1).unwrap().split(' ').next().unwrap();
    folder.run(&format!("{BUILD} a.html --max-memory {enough}")).bytes();
    assert_eq!(folder.run("count x.bwix b").text(), "20000\tb\n");
}
