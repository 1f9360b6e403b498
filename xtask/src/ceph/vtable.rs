//! Reads a class's virtual functions out of a shared library.

use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::path::Path;
use xshell::{Shell, cmd};

/// Each as `name(parameters)`, without its class, in the order of the table with the symbol `table`.
pub fn virtual_functions(shell: &Shell, library: &Path, table: &str) -> Result<Vec<String>> {
    let hex = |text: &str| u64::from_str_radix(text, 16).ok();
    let symbols = cmd!(shell, "nm --dynamic --defined-only --print-size {library}").read()?;
    let symbols: Vec<(u64, u64, &str)> = symbols
        .lines()
        .filter_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
            [address, size, _, name] => Some((hex(address)?, hex(size)?, name)),
            _ => None,
        })
        .collect();
    let &(start, size, _) = symbols
        .iter()
        .find(|symbol| symbol.2 == table)
        .with_context(|| format!("{} has no table {table}", library.display()))?;

    // An entry names its function, or gives its address where the linker has bound it already.
    let relocations = cmd!(shell, "readelf --relocs --wide {library}").read()?;
    let entries: HashMap<u64, &str> = relocations
        .lines()
        .filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [place, _, _, _, name, "+", _] => Some((hex(place)?, name)),
            [place, _, _, address] => {
                Some((hex(place)?, symbols.iter().find(|symbol| Some(symbol.0) == hex(address))?.2))
            }
            _ => None,
        })
        .collect();
    // The table starts with an offset and the class's type.
    let places = (start..start + size).step_by(size_of::<usize>()).skip(2);
    let names: Vec<&str> =
        places.map(|place| entries.get(&place).copied().unwrap_or("unknown()")).collect();
    Ok(cmd!(shell, "c++filt").stdin(names.join("\n")).read()?.lines().map(without_class).collect())
}

fn without_class(signature: &str) -> String {
    let signature = signature.replace("[abi:cxx11]", "");
    let (name, parameters) = signature.split_at(signature.find('(').unwrap_or(0));
    let name = name.rsplit("::").next().unwrap_or(name);
    format!("{}{parameters}", if name.starts_with('~') { "destructor" } else { name })
}

/// Fails unless `stock` starts with `own`. What follows must be its helpers, the first of which starts
/// with `_`.
pub fn require_same(own: &[String], stock: &[String]) -> Result<()> {
    for (at, function) in own.iter().enumerate() {
        let found = stock.get(at).map_or("nothing", String::as_str);
        ensure!(
            function == found,
            "virtual function {at} is\n  {found}\nwhere the plugin has\n  {function}"
        );
    }
    let further = stock.get(own.len()).filter(|function| !function.starts_with('_'));
    further.map_or(Ok(()), |function| {
        anyhow::bail!("it has a virtual function that the plugin lacks:\n  {function}")
    })
}

#[test]
fn any_difference_in_the_interface_is_refused() {
    let list = |names: &[&str]| names.iter().map(|name| without_class(name)).collect::<Vec<_>>();
    let own = list(&["a::Code::~Code()", "a::Code::size(unsigned int) const"]);
    assert!(
        require_same(&own, &list(&["B::~B()", "B::size(unsigned int) const", "B::_helper()"]))
            .is_ok()
    );
    assert!(require_same(&own, &list(&["B::~B()", "B::size(unsigned long) const"])).is_err());
    assert!(
        require_same(&own, &list(&["B::~B()", "B::size(unsigned int) const", "B::flags()"]))
            .is_err()
    );
    assert!(require_same(&own, &list(&["B::~B()"])).is_err());
}
