//! `pyrit completions` and `pyrit man`, both made from the definition of the command line.

use super::arguments::Line;
use crate::failure::{Exit, IoContext, Result};
use crate::terminal;
use clap::CommandFactory;
use clap_mangen::Man;

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Line::command(), "pyrit", &mut script);
    terminal::print(String::from_utf8_lossy(&script))?;
    Ok(Exit::Done)
}

/// One page, with a section for each subcommand.
pub fn man() -> Result<Exit> {
    let (mut command, mut page) = (Line::command().disable_help_subcommand(true), Vec::new());
    command.build();
    let mut render = || {
        let top = Man::new(command.clone());
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        top.render_synopsis_section(&mut page)?;
        for subcommand in command.get_subcommands() {
            let (part, mut text) = (Man::new(subcommand.clone()), Vec::new());
            part.render_synopsis_section(&mut text)?;
            part.render_description_section(&mut text)?;
            part.render_options_section(&mut text)?;
            let title = format!(".SH {}", subcommand.get_name().to_uppercase());
            page.extend(
                String::from_utf8_lossy(&text)
                    .replace(".SH ", ".SS ")
                    .replace(".SS SYNOPSIS", &title)
                    .bytes(),
            );
        }
        top.render_extra_section(&mut page)
    };
    render().doing("write", "the manual")?;
    terminal::print(String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH EXIT STATUS\n.nf"))?;
    Ok(Exit::Done)
}
