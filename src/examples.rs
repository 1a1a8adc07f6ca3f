//! The scripts that are built in.

macro_rules! scripts {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../examples/scripts/", $name, ".toml")))),*]
    };
}

/// Each one's name and text. The first runs when no script is named.
pub const SCRIPTS: &[(&str, &str)] = scripts! {
    "demo" "underload" "overload" "equalise" "fairness-band" "rounded-fair-share" "one-feedback"
    "load-step" "activity-decay" "priority" "queue-control" "damaged-cells" "many-vcs"
    "weighted-shares" "unused-mcr" "start-guard" "sparse" "open-close" "virtual-path" "links" "policing"
};
