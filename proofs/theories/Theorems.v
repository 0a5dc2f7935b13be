(** The headline theorems. `check` audits the assumptions of each. *)

From LPQAOA Require Export Statements.
From LPQAOA Require Import RoundingStatements.
From LPQAOA Require Distance Mixer Exponential Stability References Duhamel Levels LevelPairs
  Spectrum LevelBasis Gap Size Space Variance Invariance Resources Checker Soundness Counter Elimination
  Ceiling Balls Summation Rays.

Theorem distance_is_minimum : distance_is_minimum_statement.
Proof. exact Distance.distance_is_minimum. Qed.

Theorem distance_triangle : distance_triangle_statement.
Proof. exact Distance.distance_triangle. Qed.

Theorem projector_distance : projector_distance_statement.
Proof. exact Distance.projector_distance. Qed.

Theorem mixer_unitary : mixer_unitary_statement.
Proof. exact Mixer.mixer_unitary. Qed.

Theorem mixer_exponential : mixer_exponential_statement.
Proof. exact Exponential.mixer_exponential. Qed.

Theorem mixer_distance : mixer_distance_statement.
Proof. exact Mixer.mixer_distance. Qed.

Theorem stability_sharp : stability_sharp_statement.
Proof. exact Stability.stability_sharp. Qed.

Theorem stability : stability_statement.
Proof. exact Stability.stability. Qed.

Theorem reference_stability : reference_stability_statement.
Proof. exact References.reference_stability. Qed.

Theorem ceiling : ceiling_statement.
Proof. exact Ceiling.ceiling. Qed.

Theorem evolution_unitary : evolution_unitary_statement.
Proof. exact Duhamel.evolution_unitary. Qed.

Theorem duhamel_factor : duhamel_factor_statement.
Proof. exact Duhamel.duhamel_factor. Qed.

Theorem duhamel_layers : duhamel_layers_statement.
Proof. exact Duhamel.duhamel_layers. Qed.

Theorem level_reduction : level_reduction_statement.
Proof. exact Levels.level_reduction. Qed.

Theorem level_pair_reduction : level_pair_reduction_statement.
Proof. exact LevelPairs.level_pair_reduction. Qed.

Theorem secular_roots : secular_roots_statement.
Proof. exact Spectrum.secular_roots. Qed.

Theorem gap_well_defined : gap_well_defined_statement.
Proof. exact Spectrum.gap_well_defined. Qed.

Theorem level_basis_gap : level_basis_gap_statement.
Proof. exact LevelBasis.level_basis_gap. Qed.

Theorem finite_size_gap : finite_size_gap_statement.
Proof. exact Gap.finite_size_gap. Qed.

Theorem prefactor_bounds : prefactor_bounds_statement.
Proof. exact Gap.prefactor_bounds. Qed.

Theorem asymptotic_gap : asymptotic_gap_statement.
Proof. exact Gap.asymptotic_gap. Qed.

Theorem ec3_size : ec3_size_statement.
Proof. exact Size.ec3_size. Qed.

Theorem ec3_gap : ec3_gap_statement.
Proof. exact Space.ec3_gap. Qed.

Theorem certified_space : certified_space_statement.
Proof. exact Space.certified_space. Qed.

Theorem grover_variance : grover_variance_statement.
Proof. exact Variance.grover_variance. Qed.

Theorem integer_variance : integer_variance_statement.
Proof. exact Variance.integer_variance. Qed.

Theorem invariant_moments : invariant_moments_statement.
Proof. exact Invariance.invariant_moments. Qed.

Theorem invariant_variance : invariant_variance_statement.
Proof. exact Invariance.invariant_variance. Qed.

Theorem preparation_cost : preparation_cost_statement.
Proof. exact Resources.preparation_cost. Qed.

Theorem checker_sound : forall rows lower upper evidence,
  Checker.check rows lower upper evidence = true -> certified_gap rows lower upper.
Proof. exact Soundness.checker_sound. Qed.

Theorem instance_checker_sound : forall ec3 order rows lower upper evidence,
  Counter.check_instance ec3 order rows lower upper evidence = true ->
  certified_instance ec3 rows lower upper.
Proof. exact Elimination.instance_checker_sound. Qed.

Theorem ball_constructors : ball_constructors_statement.
Proof. exact Balls.ball_constructors. Qed.

Theorem ball_arithmetic : ball_arithmetic_statement.
Proof. exact Balls.ball_arithmetic. Qed.

Theorem decisions : decisions_statement.
Proof. exact Balls.decisions. Qed.

Theorem compensated_sum : compensated_sum_statement.
Proof. exact Summation.compensated_sum. Qed.

Theorem inner_product_error : inner_product_error_statement.
Proof. exact Summation.inner_product_error. Qed.

Theorem phase_distance_error : phase_distance_error_statement.
Proof. exact Rays.phase_distance_error. Qed.

Theorem projector_distance_error : projector_distance_error_statement.
Proof. exact Rays.projector_distance_error. Qed.
