//! A protocol file with comments for someone who will edit it.

use super::protocol_to_toml;
use crate::model::Protocol;

/// Each comment stands above the first line that starts with its text.
const COMMENTS: [(&str, &str); 11] = [
    ("[space]", "Variables are numbered from 0, and a printed bitstring shows variable 0 first."),
    (
        "blocks =",
        "Blocks take consecutive variables. A block with `ones` keeps that many of them at 1.",
    ),
    (
        "[[stages]]",
        "Stages act in turn on the uniform state, and each is frozen before the next is trained.\n\
         A layer is exp(-i beta M) exp(-i gamma C), with the mixer M and each phase C.",
    ),
    ("mixer = \"projector\"", "M = I - |phi><phi|, where phi is the output of the stage before."),
    ("loss =", "Training minimizes the expected value of this cost."),
    (
        "depth =",
        "The number of layers. L-BFGS trains them, unless you add\n  \
         gamma = [...] and beta = [...], to evaluate given angles, or\n  \
         optimizer = { method = \"adam\", rate = 0.035, evaluations = 400, starts = 4 }",
    ),
    (
        "[target]",
        "Success is measuring one of the `best` lowest states, or one that ties with them.",
    ),
    ("subject_to =", "Only states where these costs are zero count."),
    (
        "[labels]",
        "Results are shown in the problem's own terms. If it maximizes, its objective is minus the\n\
         target's cost. Each of its variables is one x_i, or the value of a cost.",
    ),
    ("excess =", "The larger of that cost and 0."),
    (
        "[costs.",
        "A term is its weight times the listed x_i (0 or 1) and z_i (1 - 2 x_i).\nA `sum` adds up other costs, with weights.",
    ),
];

/// [`protocol_to_toml`] under a `description`, with each key explained where it first appears.
pub fn protocol_to_commented_toml(protocol: &Protocol, description: &str) -> String {
    let comment = |text: &str| -> String {
        text.lines().map(|line| format!("# {}\n", line.replace(char::is_control, " "))).collect()
    };
    let (mut text, mut pending) = (comment(description) + "\n", COMMENTS.to_vec());
    for line in protocol_to_toml(protocol).lines() {
        if let Some(place) = pending.iter().position(|(start, _)| line.starts_with(start)) {
            text += &comment(pending.remove(place).1);
        }
        text.extend([line, "\n"]);
    }
    text
}
