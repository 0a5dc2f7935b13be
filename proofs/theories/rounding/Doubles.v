(** What one operation on doubles does, whether or not it overflows. *)

From Coq Require Export Lra Lia.
From Flocq Require Export Core BinarySingleNaN.
From Flocq Require Import Plus_error Mult_error Relative Sterbenz.
From LPQAOA Require Export RoundingStatements.

Notation binary64 := (FLT_exp (-1074) 53).
Notation representable := (generic_format radix2 binary64).
Notation power := (bpow radix2).
Definition rnd := round radix2 binary64 ZnearestE.
Definition spacing := ulp radix2 binary64.

Ltac absolute := unfold Rabs in *; repeat destruct Rcase_abs; lra.

Lemma real_representable x : representable (real x).
Proof. apply (generic_format_B2R 53 1024). Qed.
Lemma rnd_representable x : representable (rnd x).
Proof. apply generic_format_round; auto with typeclass_instances. Qed.
Lemma rnd_exact x : representable x -> rnd x = x.
Proof. apply round_generic; auto with typeclass_instances. Qed.
Lemma rnd_le x y : x <= y -> rnd x <= rnd y.
Proof. apply round_le; auto with typeclass_instances. Qed.
Lemma rnd_opp x : rnd (- x) = - rnd x.
Proof. apply round_NE_opp. Qed.
Lemma rnd_0 : rnd 0 = 0.
Proof. apply rnd_exact, generic_format_0. Qed.
Lemma power_representable e : (-1074 <= e)%Z -> representable (power e).
Proof. apply generic_format_FLT_bpow, precision_positive. Qed.
Lemma rnd_at_least x y : representable x -> x <= y -> x <= rnd y.
Proof. intros H ?. rewrite <- (rnd_exact x H). now apply rnd_le. Qed.
Lemma rnd_at_most x y : representable y -> x <= y -> rnd x <= y.
Proof. intros H ?. rewrite <- (rnd_exact y H). now apply rnd_le. Qed.
Lemma rnd_abs x : rnd (Rabs x) = Rabs (rnd x).
Proof. apply round_NE_abs; auto with typeclass_instances. Qed.

Lemma epsilon_power : epsilon = power (-52).
Proof. unfold epsilon. now rewrite pow_IZR. Qed.
Lemma epsilon_value : epsilon = / 4503599627370496.
Proof. apply epsilon_power. Qed.
Lemma tiny_power : tiny = power (-1074).
Proof. unfold tiny. now rewrite pow_IZR. Qed.
Lemma tiny_pos : 0 < tiny.
Proof. rewrite tiny_power. apply bpow_gt_0. Qed.
#[global] Opaque tiny.

Lemma spacing_cases x : (power (-1022) <= Rabs x /\ spacing x <= epsilon * Rabs x) \/
                        (Rabs x < power (-1022) /\ spacing x = tiny).
Proof.
  destruct (Rle_lt_dec (power (-1022)) (Rabs x)) as [normal|small]; [left|right]; (split; [assumption|]).
  - rewrite epsilon_power, Rmult_comm. now apply (ulp_FLT_le radix2 (-1074) 53).
  - rewrite tiny_power. apply ulp_FLT_small; [exact precision_positive|].
    eapply Rlt_trans; [apply small|now apply bpow_lt].
Qed.

Lemma half_spacing x : Rabs (x - rnd x) <= spacing (rnd x) / 2.
Proof.
  rewrite Rabs_minus_sym. unfold Rdiv. rewrite Rmult_comm.
  apply error_le_half_ulp_round; auto with typeclass_instances.
Qed.

Lemma rounding_error x : Rabs (rnd x - x) <= epsilon / 2 * Rabs x + tiny / 2.
Proof.
  assert (Rabs (rnd x - x) <= / 2 * spacing x) by (apply error_le_half_ulp; auto with typeclass_instances).
  pose proof tiny_pos. pose proof (Rabs_pos x). destruct (spacing_cases x); rewrite epsilon_value in *; lra.
Qed.

(** A sum that underflows is exact. *)
Lemma addition_error x y : representable x -> representable y ->
  Rabs (rnd (x + y) - (x + y)) <= epsilon / 2 * Rabs (x + y).
Proof.
  intros Hx Hy. pose proof (Rabs_pos (x + y)).
  assert (Rabs (rnd (x + y) - (x + y)) <= / 2 * spacing (x + y))
    by (apply error_le_half_ulp; auto with typeclass_instances).
  destruct (spacing_cases (x + y)) as [|[small _]]; [lra|].
  rewrite rnd_exact, Rminus_diag_eq, Rabs_R0, epsilon_value; [lra|reflexivity|].
  apply FLT_format_plus_small; auto using precision_positive. left.
  eapply Rlt_trans; [apply small|now apply bpow_lt].
Qed.

Lemma within_term x y : representable x -> Rabs (rnd (x + y) - (x + y)) <= Rabs y.
Proof.
  intros Hx. eapply Rle_trans; [apply (round_N_pt radix2 binary64 _ (x + y)), Hx|absolute].
Qed.

(** Dekker's observation. *)
Lemma larger_operand_exact x y : representable x -> representable y -> Rabs y <= Rabs x ->
  representable (rnd (x + y) - x).
Proof.
  assert (positive : forall x y, representable x -> representable y -> - x <= y <= x ->
                     representable (rnd (x + y) - x)).
  { clear. intros x y Hx Hy smaller.
    assert (exact : representable (x + y) -> representable (rnd (x + y) - x)).
    { intros H. rewrite rnd_exact by assumption. now replace (x + y - x) with y by ring. }
    destruct (Rle_lt_dec y (- x / 2)).
    { apply exact. replace (x + y) with (x - - y) by ring.
      apply sterbenz; auto using generic_format_opp with typeclass_instances. lra. }
    destruct (Rle_lt_dec (x + y) (power (-1021))).
    { apply exact, FLT_format_plus_small; auto using precision_positive. now rewrite Rabs_pos_eq by lra. }
    apply sterbenz; auto using rnd_representable with typeclass_instances. split.
    - destruct (Rle_lt_dec 0 y); [apply Rle_trans with x; [lra|apply rnd_at_least; [assumption|lra]]|].
      apply rnd_at_least; [|lra]. apply (mult_bpow_exact_FLT radix2 (-1074) 53 x (-1) Hx).
      enough (-1020 <= mag radix2 x)%Z by lia. apply mag_ge_bpow. rewrite Rabs_pos_eq by lra.
      change (power (-1021) <= x). lra.
    - apply rnd_at_most; [|lra]. rewrite Rmult_comm.
      now apply (mult_bpow_pos_exact_FLT radix2 (-1074) 53 x 1). }
  intros Hx Hy smaller. destruct (Rle_lt_dec 0 x); [apply positive; auto; absolute|].
  replace (rnd (x + y) - x) with (- (rnd (- x + - y) - - x)) by (rewrite <- Ropp_plus_distr, rnd_opp; ring).
  apply generic_format_opp, positive; auto using generic_format_opp. absolute.
Qed.

(** * Results, with overflow *)

Inductive rounds (x : R) : double -> Prop :=
| Fits r : finite r -> real r = rnd x -> rounds x r
| TooHigh : (forall d, real d < x) -> rounds x (B754_infinity false)
| TooLow : (forall d, x < real d) -> rounds x (B754_infinity true).

Definition has_sign (s : bool) x := if s then x <= 0 else 0 <= x.

Lemma real_sign x : has_sign (Bsign x) (real x).
Proof.
  destruct x as [[]|[]| |[] m e H]; unfold real; simpl; try lra; [now apply F2R_le_0|now apply F2R_ge_0].
Qed.

Lemma rounds_intro x (r : double) s :
  (if Rlt_bool (Rabs (rnd x)) (power 1024) then real r = rnd x /\ finite r
   else B2SF r = binary_overflow 53 1024 mode_NE s /\ has_sign s x) -> rounds x r.
Proof.
  destruct (Rlt_bool_spec (Rabs (rnd x)) (power 1024)) as [small|large]; intros [H sign];
    [now constructor|].
  assert (beyond : forall d, Rabs (real d) < Rabs x).
  { intros d. apply Rnot_le_lt. intros within.
    apply rnd_at_most in within; [|apply generic_format_abs, real_representable].
    rewrite rnd_abs in within. pose proof (abs_B2R_lt_emax 53 1024 d). unfold real in *. lra. }
  destruct r; try discriminate. injection H as ->.
  destruct s; [apply TooLow|apply TooHigh]; intros d; specialize (beyond d); simpl in sign; absolute.
Qed.

Ltac from_flocq H sign :=
  apply rounds_intro with sign; generalize H; unfold finite, real, rnd; cbv zeta;
  change (round radix2 _ (round_mode mode_NE)) with (round radix2 binary64 ZnearestE);
  destruct Rlt_bool; [try tauto|].

Lemma plus_rounds a b : finite a -> finite b -> rounds (real a + real b) (a + b)%d.
Proof.
  intros Ha Hb. from_flocq (Bplus_correct 53 1024 _ _ mode_NE a b Ha Hb) (Bsign a). intros [H same].
  split; [exact H|]. generalize (real_sign a) (real_sign b). rewrite <- same. unfold real.
  destruct (Bsign a); simpl; lra.
Qed.

Lemma times_rounds a b : finite a -> finite b -> rounds (real a * real b) (a * b)%d.
Proof.
  intros Ha Hb. from_flocq (Bmult_correct 53 1024 _ _ mode_NE a b) (xorb (Bsign a) (Bsign b)).
  - rewrite Ha, Hb. tauto.
  - split; [assumption|]. generalize (real_sign a) (real_sign b). unfold real.
    destruct (Bsign a), (Bsign b); simpl; nra.
Qed.

Lemma divide_rounds a b : finite a -> real b <> 0 -> rounds (real a / real b) (a / b)%d.
Proof.
  intros Ha Hb. from_flocq (Bdiv_correct 53 1024 _ _ mode_NE a b Hb) (xorb (Bsign a) (Bsign b)).
  - rewrite Ha. tauto.
  - split; [assumption|]. generalize (real_sign a) (real_sign b) (Rinv_0_lt_compat (real b)) (Rinv_lt_0_compat (real b)).
    unfold real, Rdiv in *. destruct (Bsign a), (Bsign b); simpl; nra.
Qed.

Lemma mul_add_rounds a b c :
  finite a -> finite b -> finite c -> rounds (real a * real b + real c) (mul_add a b c).
Proof.
  intros Ha Hb Hc. from_flocq (Bfma_correct 53 1024 _ _ mode_NE a b c Ha Hb Hc) (Rlt_bool (real a * real b + real c) 0).
  split; [assumption|]. case Rlt_bool_spec; simpl; lra.
Qed.

Lemma nearest_to_rounds m e : rounds (IZR m * power e) (nearest_to m e).
Proof.
  change (IZR m * power e) with (F2R (Float radix2 m e)).
  from_flocq (binary_normalize_correct 53 1024 _ _ mode_NE m e false) (Rlt_bool (F2R (Float radix2 m e)) 0).
  split; [assumption|]. case Rlt_bool_spec; simpl; lra.
Qed.

Lemma square_root_rounds a :
  finite a -> 0 <= real a -> finite (square_root a) /\ real (square_root a) = rnd (sqrt (real a)).
Proof.
  intros Ha positive. destruct (Bsqrt_correct 53 1024 _ _ mode_NE a) as (H & fits & _). split; [|exact H].
  unfold finite, square_root. rewrite fits. destruct a as [| | |[] m e B]; try easy.
  contradict positive. apply Rlt_not_le. now apply F2R_lt_0.
Qed.

Lemma rounds_finite x r : rounds x r -> finite r -> real r = rnd x.
Proof. now destruct 1. Qed.

Lemma rounds_within x r d : rounds x r -> Rabs x <= real d -> finite r /\ real r = rnd x.
Proof.
  intros [|H|H] within; [easy|specialize (H d)|specialize (H (- d)%d); unfold real, negate in *;
    rewrite B2R_Bopp in H];
    exfalso; absolute.
Qed.

Lemma real_negate x : real (- x)%d = - real x.
Proof. apply B2R_Bopp. Qed.
Lemma finite_negate x : finite (- x)%d <-> finite x.
Proof. now destruct x. Qed.
Lemma finite_unnegate x : finite (- x)%d -> finite x.
Proof. now destruct x. Qed.
Lemma real_abs x : real (abs x) = Rabs (real x).
Proof. apply B2R_Babs. Qed.
Lemma finite_abs x : finite (abs x) <-> finite x.
Proof. now destruct x. Qed.
Lemma negate_negate x : (- - x)%d = x.
Proof. apply Bopp_involutive. Qed.
Lemma real_ZERO : real ZERO = 0.
Proof. reflexivity. Qed.

Lemma rounds_negate x r : rounds x r -> rounds (- x) (- r)%d.
Proof.
  intros [r' fits same|H|H]; [apply Fits|apply TooLow|apply TooHigh].
  1: now apply finite_negate. 1: now rewrite real_negate, rnd_opp, same.
  all: intros d; specialize (H (- d)%d); rewrite real_negate in H; lra.
Qed.

Lemma plus_finite a b : finite (a + b)%d -> finite a /\ finite b /\ real (a + b)%d = rnd (real a + real b).
Proof.
  intros H. assert (finite a /\ finite b) as [Ha Hb] by (destruct a as [|[]| |], b as [|[]| |]; easy).
  auto using rounds_finite, plus_rounds.
Qed.

Lemma times_finite a b : finite (a * b)%d -> finite a /\ finite b /\ real (a * b)%d = rnd (real a * real b).
Proof.
  intros H. assert (finite a /\ finite b) as [Ha Hb] by (destruct a, b; easy).
  auto using rounds_finite, times_rounds.
Qed.

Lemma power_of_two e : (-1074 <= e <= 1023)%Z -> finite (nearest_to 1 e) /\ real (nearest_to 1 e) = power e.
Proof.
  intros range. generalize (binary_normalize_correct 53 1024 _ _ mode_NE 1 e false). cbv zeta.
  rewrite F2R_bpow.
  change (round _ _ _ (power e)) with (rnd (power e)).
  rewrite rnd_exact by (apply power_representable; lia).
  rewrite Rlt_bool_true; [unfold finite; tauto|]. rewrite Rabs_pos_eq by apply bpow_ge_0.
  apply bpow_lt. lia.
Qed.

Lemma ONE_spec : finite ONE /\ real ONE = 1.
Proof. now apply (power_of_two 0). Qed.
Lemma EPS_spec : finite EPS /\ real EPS = epsilon.
Proof. rewrite epsilon_power. now apply power_of_two. Qed.
Lemma HALF_EPS_spec : finite HALF_EPS /\ real HALF_EPS = epsilon / 2.
Proof.
  replace (epsilon / 2) with (power (-53)) by (rewrite epsilon_value; simpl; lra). now apply power_of_two.
Qed.
Lemma TINY_spec : finite TINY /\ real TINY = tiny.
Proof. rewrite tiny_power. now apply power_of_two. Qed.
Lemma CLEAR_spec : finite CLEAR_OF_UNDERFLOW /\ real CLEAR_OF_UNDERFLOW = power (-968).
Proof. now apply power_of_two. Qed.
#[global] Opaque ONE EPS HALF_EPS TINY CLEAR_OF_UNDERFLOW.

Lemma less_spec a b : finite a -> finite b -> BoolSpec (real a < real b) (real b <= real a) (a <? b)%d.
Proof. intros Ha Hb. rewrite Bltb_correct by assumption. case Rlt_bool_spec; now constructor. Qed.
Lemma at_most_spec a b : finite a -> finite b -> BoolSpec (real a <= real b) (real b < real a) (a <=? b)%d.
Proof. intros Ha Hb. rewrite Bleb_correct by assumption. case Rle_bool_spec; now constructor. Qed.
Lemma is_zero_spec a : (a =? ZERO)%d = true -> finite a /\ real a = 0.
Proof. now destruct a as [|[]| |[]]. Qed.

Lemma classify (x : double) : finite x \/ x = B754_infinity false \/ x = B754_infinity true \/ x = B754_nan.
Proof. destruct x as [|[]| |]; auto; now left. Qed.
