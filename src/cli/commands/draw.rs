use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::{Answers, DrawError, DrawOptions, Entailment, Knowledge, Picture, PictureFormat};
use anyhow::{Context, Result, bail};
use clap::Args;

use crate::cli::output::Output;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::status::Status;

/// Draw a picture as SVG, DOT or one HTML page
#[derive(Args)]
#[command(after_help = "Example:\n  rdfhom draw examples/garden.cogxml -o garden.svg")]
pub(crate) struct Draw {
    /// The files, which are merged
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// svg, dot or html [default: by the extension of --output, else svg]
    #[arg(long, value_name = "FORMAT")]
    to: Option<PictureFormat>,
    /// Draw only the neighbourhood of an IRI, a prefixed name or a bare name; may be repeated
    #[arg(long, value_name = "TERM")]
    focus: Vec<String>,
    /// Draw only the tree of classes, or that of properties if the focus is a property
    #[arg(long)]
    hierarchy: bool,
    /// Draw only the triples or relations with this predicate; may be repeated. With --hierarchy, the
    /// link from a child to its parent, such as rdfs:subPropertyOf or skos:broader
    #[arg(long, value_name = "TERM")]
    predicate: Vec<String>,
    /// Prefer labels in this language, such as fr
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// How many triples or relations away from the focus to go [default: 1, or all of a hierarchy]
    #[arg(long, value_name = "N", requires = "focus")]
    depth: Option<usize>,
    /// Draw at most N nodes [default: 80]
    #[arg(long, value_name = "N")]
    max_nodes: Option<NonZeroUsize>,
}

impl Draw {
    pub(super) fn run(self, session: &Session) -> Result<Status> {
        let path = session.options.output.as_deref().filter(|&path| path != Path::new("-"));
        let format = match (self.to, path) {
            (Some(format), _) => format,
            (_, Some(path)) if path.extension().is_some() => format_of(path)?,
            _ => PictureFormat::Svg,
        };
        let knowledge = session.load(&self.files)?.knowledge;
        let mut options = options(self.max_nodes);
        options.depth =
            self.depth.unwrap_or(if self.hierarchy { usize::MAX } else { options.depth });
        options.hierarchy = self.hierarchy;
        options.predicates = self.predicate;
        options.language = self.language;
        options.focus = self.focus;
        let picture = session.console.phase("draw", || Picture::of(&knowledge, &options))?;
        let remedy = match options.focus.is_empty() {
            true => "--focus TERM picks a part, and --max-nodes N draws more",
            false => "--depth N and --max-nodes N draw more",
        };
        let bytes = render(session, &picture, format, remedy)?;

        let mut report = Report::new(true, "done", Status::Yes);
        report.field("nodes", || picture.node_count().into());
        report.field("edges", || picture.edge_count().into());
        report.field("left_out", || picture.left_out().into());
        if session.options.json && path.is_none() {
            report.field("picture", || String::from_utf8_lossy(&bytes).into());
        } else {
            session.write(|output| Ok(std::io::Write::write_all(output, &bytes)?))?;
        }
        if session.options.json { session.answer_aside(report) } else { Ok(Status::Yes) }
    }
}

/// The options with which `entails` and `query` draw.
#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub(crate) struct DrawMatch {
    /// Also draw the match to FILE, which ends in .svg, .dot or .html
    #[arg(long, value_name = "FILE", value_parser = picture_path)]
    draw: Option<(PathBuf, PictureFormat)>,
    /// Draw at most N nodes [default: 80]
    #[arg(long, value_name = "N", requires = "draw")]
    max_nodes: Option<NonZeroUsize>,
    /// Prefer labels in this language, such as fr
    #[arg(long, value_name = "TAG", requires = "draw")]
    language: Option<String>,
}

impl DrawMatch {
    fn options(&self) -> DrawOptions {
        let mut options = options(self.max_nodes);
        options.language.clone_from(&self.language);
        options
    }

    /// A copy of what reasoning is about to consume, if a picture will need it.
    pub(super) fn keep(&self, knowledge: &Knowledge) -> Option<Knowledge> {
        self.draw.as_ref().map(|_| knowledge.clone())
    }

    pub(super) fn entailment(
        &self,
        session: &Session,
        kept: Option<(Knowledge, Knowledge)>,
        verdict: &Entailment,
    ) -> Result<()> {
        let Some((premise, conclusion)) = kept else { return Ok(()) };
        let options = self.options();
        self.save(session, || Picture::of_entailment(&premise, &conclusion, verdict, &options))
    }

    pub(super) fn answers(
        &self,
        session: &Session,
        kept: Option<Knowledge>,
        answers: Result<&Answers, &crate::ReasoningError>,
        limit: Option<usize>,
    ) -> Result<()> {
        let Some(data) = kept else { return Ok(()) };
        let mut options = self.options();
        let fitting = options.max_answers.max(options.max_nodes / 8);
        options.max_answers = fitting.min(limit.unwrap_or(usize::MAX));
        self.save(session, || match answers {
            Ok(answers) => Picture::of_answers(&data, answers, &options),
            Err(crate::ReasoningError::Inconsistent(_)) => Err(DrawError::Inconsistent),
            Err(_) => Err(DrawError::Undecided),
        })
    }

    /// Having nothing to draw does not change the verdict or the exit status.
    fn save(
        &self,
        session: &Session,
        draw: impl FnOnce() -> Result<Picture, DrawError>,
    ) -> Result<()> {
        let Some((path, format)) = &self.draw else { return Ok(()) };
        if session.options.output.as_ref() == Some(path) {
            bail!("--draw and --output both name {}", path.display());
        }
        match session.console.phase("draw", draw) {
            Ok(picture) => {
                let bytes = render(session, &picture, *format, "--max-nodes N draws more")?;
                Output::fill(Some(path), |output| Ok(std::io::Write::write_all(output, &bytes)?))
            }
            Err(why) => {
                session.console.warn(format_args!("{} was not written: {why}", path.display()));
                Ok(())
            }
        }
    }
}

fn options(max_nodes: Option<NonZeroUsize>) -> DrawOptions {
    let mut options = DrawOptions::default();
    options.max_nodes = max_nodes.map_or(options.max_nodes, NonZeroUsize::get);
    options
}

fn format_of(path: &Path) -> Result<PictureFormat> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    extension.parse().ok().with_context(|| {
        format!("the name of a picture ends in .svg, .dot or .html, unlike {}", path.display())
    })
}

fn picture_path(text: &str) -> Result<(PathBuf, PictureFormat)> {
    Ok((text.into(), format_of(Path::new(text))?))
}

/// The bytes of the picture, after a note on what it leaves out.
fn render(
    session: &Session,
    picture: &Picture,
    format: PictureFormat,
    remedy: &str,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    session.console.phase("layout", || picture.write(format, &mut bytes))?;
    if !picture.left_out().is_empty() {
        let remedy = if picture.is_cut() { format!("\n{remedy}") } else { String::new() };
        let list = picture.left_out().join("; ");
        session.console.note(format_args!("the picture leaves out {list}{remedy}"));
    }
    Ok(bytes)
}
