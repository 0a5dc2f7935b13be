//! The names of the quantities that are measured, as they stand in files.

pub const PROBABILITY: &str = "success_probability";
pub const COST: &str = "total_cost";
pub const LOSS: &str = "loss";
pub const FEASIBLE: &str = "feasible_probability";
pub const BEST_TWO: &str = "best_two_probability";
pub const BEST_TWO_COST: &str = "best_two_cost";
pub const BEST_EIGHT: &str = "best_eight_probability";
pub const BEST_EIGHT_COST: &str = "best_eight_cost";
pub const LOSS_GRADIENT: &str = "loss_gradient_rms";
pub const OBJECTIVE_GRADIENT: &str = "objective_gradient_rms";
pub const ALIGNMENT: &str = "alignment";
/// This row's total cost over LP-QAOA's.
pub const COST_RATIO: &str = "cost_ratio";
/// LP-QAOA's value over, or less, this row's.
pub const LOSS_GRADIENT_RATIO: &str = "loss_gradient_ratio";
pub const OBJECTIVE_GRADIENT_RATIO: &str = "objective_gradient_ratio";
pub const PROBABILITY_DIFFERENCE: &str = "probability_difference";
pub const ALIGNMENT_DIFFERENCE: &str = "alignment_difference";
/// The instances on which LP-QAOA has the higher probability, or the lower cost.
pub const PROBABILITY_WINS: &str = "lp_probability_wins";
pub const COST_WINS: &str = "lp_cost_wins";

pub const PROBABILITY_ERROR: &str = "success_probability_error";
pub const LOSS_ERROR: &str = "loss_error";
/// The quantities that a run stores with a bound on their rounding, and the names of those bounds.
pub const ERRORS: [(&str, &str); 2] = [(PROBABILITY, PROBABILITY_ERROR), (LOSS, LOSS_ERROR)];

pub fn is_error(name: &str) -> bool {
    ERRORS.iter().any(|&(_, error)| error == name)
}
