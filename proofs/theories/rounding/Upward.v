(** The operations that round upward give upper bounds. *)

From Flocq Require Import Mult_error.
From LPQAOA Require Export Doubles.

(** NaN counts as a bound that says nothing: it fails every comparison, and [new] discards it. *)
Definition above (r : double) x :=
  match r with B754_nan | B754_infinity false => True | B754_infinity true => False | _ => x <= real r end.
Definition below r x := above (- r)%d (- x).

Lemma above_finite r x : finite r -> above r x <-> x <= real r.
Proof. now destruct r. Qed.
Lemma below_finite r x : finite r -> below r x <-> real r <= x.
Proof. intros H. unfold below. rewrite above_finite, real_negate by now apply finite_negate. lra. Qed.
Lemma above_le r x y : above r y -> x <= y -> above r x.
Proof. destruct r as [|[]| |]; simpl; lra. Qed.
Lemma above_real r : finite r -> above r (real r).
Proof. intros. now apply above_finite, Rle_refl. Qed.
Lemma above_abs r : above (abs r) (Rabs (real r)).
Proof. rewrite <- real_abs. destruct r; simpl; lra. Qed.
Lemma above_to_abs r x : above r x -> above (abs r) x.
Proof.
  destruct (classify r) as [H|[->|[->| ->]]]; try easy. rewrite above_finite by assumption. intros.
  apply (above_le _ _ _ (above_abs r)). absolute.
Qed.
Lemma below_negate r x : above r (- x) -> below (- r)%d x.
Proof. unfold below. now rewrite negate_negate. Qed.

Lemma above_cases r x : above r x -> (finite r /\ x <= real r) \/ r = INFINITY \/ r = B754_nan.
Proof. destruct r as [|[]| |]; simpl; auto; try easy; now left. Qed.

Lemma ordered u l x y : above u x -> below l y ->
  ((u <=? l)%d = true -> x <= y) /\ ((u <? l)%d = true -> x < y).
Proof.
  intros [[Hu bound]|[-> | ->]]%above_cases Hl; [|now destruct l as [|[]| |]|easy].
  destruct (classify l) as [H|[->|[->| ->]]]; try (now destruct u).
  rewrite below_finite in Hl by assumption.
  destruct (at_most_spec u l), (less_spec u l); auto; split; easy || lra.
Qed.

Lemma next_up_above x r : rounds x r -> above (next_up r) x.
Proof.
  intros [r' fits same|H|H]; [|exact I|left; apply (H (next_up (B754_infinity true)))].
  generalize (Bsucc_correct 53 1024 _ _ r' fits). fold (next_up r'). destruct Rlt_bool.
  - intros (successor & ? & _). apply above_finite; [assumption|]. unfold real in *.
    rewrite successor, same.
    apply (succ_round_ge_id radix2 binary64 ZnearestE).
  - destruct (next_up r'); try discriminate. now injection 1 as ->.
Qed.

Lemma add_up_finite a b : finite a -> finite b -> above (add_up a b) (real a + real b).
Proof.
  intros Ha Hb. unfold add_up. pose proof (plus_rounds a b Ha Hb) as H.
  destruct (_ || _)%bool eqn:test; [now apply next_up_above|].
  apply Bool.orb_false_elim in test as [first second].
  destruct H as [s fits same| |]; [|exact I|now destruct a as [| | |], b as [| | |]].
  assert (exact : forall a b, finite a -> finite b -> real s = rnd (real a + real b) ->
    Rabs (real b) <= Rabs (real a) -> (s - a <? b)%d = false -> real a + real b <= real s).
  { clear - fits. intros a b Ha Hb same smaller.
    destruct (plus_rounds s (- a)%d fits (proj2 (finite_negate a) Ha)) as [d Hd value|H|H];
      rewrite real_negate in *.
    - rewrite rnd_exact in value
        by (rewrite same; apply larger_operand_exact; auto using real_representable).
      destruct (less_spec d b); easy || lra.
    - specialize (H b). lra.
    - now destruct b. }
  apply above_finite; [assumption|].
  destruct (Rle_lt_dec (Rabs (real b)) (Rabs (real a))); [now apply exact|].
  rewrite Rplus_comm in *. apply exact; auto. lra.
Qed.

Lemma add_up_unknown a b x :
  a = INFINITY \/ a = B754_nan \/ b = INFINITY \/ b = B754_nan -> above (add_up a b) x.
Proof.
  intros H. assert ((a + b)%d = INFINITY \/ (a + b)%d = B754_nan) as [E|E]
    by (destruct H as [->|[->|[->| ->]]]; try destruct a as [|[]| |]; try destruct b as [|[]| |]; auto).
  all: unfold add_up; rewrite E; now destruct (_ || _)%bool.
Qed.

Lemma add_up_above a b x y : above a x -> above b y -> above (add_up a b) (x + y).
Proof.
  intros [[Ha ?]|]%above_cases [[Hb ?]|]%above_cases; try (apply add_up_unknown; tauto).
  apply (above_le _ _ _ (add_up_finite a b Ha Hb)). lra.
Qed.

Lemma mul_up_finite a b : finite a -> finite b -> above (mul_up a b) (real a * real b).
Proof.
  intros Ha Hb. unfold mul_up. pose proof (times_rounds a b Ha Hb) as H.
  destruct (_ || _)%bool eqn:test; [|now apply next_up_above].
  apply Bool.orb_prop in test as [zero|[clear residual]%andb_prop].
  { assert (real a * real b = 0) as E
      by (apply Bool.orb_prop in zero as [[_ ->]%is_zero_spec|[_ ->]%is_zero_spec]; ring).
    rewrite E in *. destruct (rounds_within _ _ ZERO H) as [fits same]; [rewrite Rabs_R0; apply Rle_refl|].
    rewrite above_finite, same, rnd_0 by assumption. lra. }
  destruct H as [p fits same| |]; [|exact I|now destruct a as [| | |], b as [| | |]].
  apply above_finite; [assumption|]. destruct CLEAR_spec as [Hc value].
  destruct (at_most_spec CLEAR_OF_UNDERFLOW (abs p) Hc (proj2 (finite_abs p) fits)) as [large|]; [|easy].
  rewrite value, real_abs, same, <- rnd_abs in large.
  destruct (mul_add_rounds a b (- p)%d Ha Hb (proj2 (finite_negate p) fits)) as [e He exact| |H];
    rewrite ?real_negate in *; [|easy|specialize (H ZERO); rewrite real_ZERO in H; lra].
  rewrite rnd_exact in exact; [destruct (at_most_spec e ZERO); rewrite ?real_ZERO in *; easy || lra|].
  replace (_ + - real p) with (- (rnd (real a * real b) - real a * real b)) by lra.
  apply generic_format_opp, mult_error_FLT; auto using real_representable with typeclass_instances.
  intros _. change (power (-969) <= Rabs (real a * real b)). apply Rnot_lt_le. intros small%Rlt_le.
  apply rnd_at_most in small; [|now apply power_representable].
  pose proof (bpow_lt radix2 (-969) (-968) eq_refl). lra.
Qed.

Lemma not_negative (r : double) :
  finite r -> 0 <= real r -> match r with B754_finite true _ _ _ => False | _ => True end.
Proof. destruct r as [| | |[] m e B]; try easy. intros _. apply Rlt_not_le. now apply F2R_lt_0. Qed.

Lemma mul_up_above a b x y : above a x -> above b y -> 0 <= x -> 0 <= y -> above (mul_up a b) (x * y).
Proof.
  intros Ha Hb Hx Hy.
  assert (unknown : (a * b)%d = INFINITY \/ (a * b)%d = B754_nan -> above (mul_up a b) (x * y))
    by (unfold mul_up; intros [-> | ->]; now destruct (_ || _)%bool).
  apply above_cases in Ha as [[Ha ?]|Ha], Hb as [[Hb ?]|Hb].
  - apply (above_le _ _ _ (mul_up_finite a b Ha Hb)). nra.
  - apply unknown. pose proof (not_negative a Ha ltac:(lra)).
    destruct Hb as [-> | ->], a as [| | |[]]; auto; easy.
  - apply unknown. pose proof (not_negative b Hb ltac:(lra)).
    destruct Ha as [-> | ->], b as [| | |[]]; auto; easy.
  - apply unknown. destruct Ha as [-> | ->], Hb as [-> | ->]; auto.
Qed.

Lemma mul_down a b : finite a -> finite b -> below (- mul_up (- a) b)%d (real a * real b).
Proof.
  intros Ha Hb. apply below_negate. rewrite Ropp_mult_distr_l, <- real_negate.
  apply mul_up_finite; [now apply finite_negate|assumption].
Qed.

Lemma div_up_above a b x y :
  above a x -> 0 <= x -> finite b -> 0 < real b <= y -> above (div_up a b) (x / y).
Proof.
  intros [[Ha ?]|unknown]%above_cases Hx Hb Hy; unfold div_up.
  - pose proof (divide_rounds a b Ha ltac:(lra)) as quotient.
    assert (0 <= real a / real b) by (apply Rmult_le_pos; [|left; apply Rinv_0_lt_compat]; lra).
    apply above_le with (real a / real b).
    2: { apply Rmult_le_compat; try lra; [left; apply Rinv_0_lt_compat|apply Rinv_le_contravar]; lra. }
    destruct (_ <=? _)%d eqn:test; [|now apply next_up_above].
    destruct quotient as [q fits _| |low]; [|exact I|specialize (low ZERO); rewrite real_ZERO in low; lra].
    apply (ordered _ _ _ _ (above_real a Ha) (mul_down q b fits Hb)) in test.
    apply above_finite; [assumption|]. apply Rmult_le_reg_r with (real b); [lra|]. field_simplify; lra.
  - assert ((a / b)%d = INFINITY \/ (a / b)%d = B754_nan) as [-> | ->]; try now destruct (_ <=? _)%d.
    pose proof (not_negative b Hb ltac:(lra)).
    destruct unknown as [-> | ->], b as [| | |[]]; auto; try easy. unfold real in Hy. simpl in Hy. lra.
Qed.

Lemma sqrt_upper a x : above a x -> 0 <= x -> above (snd (sqrt_bounds a)) (sqrt x).
Proof.
  intros [[Ha ?]|[-> | ->]]%above_cases Hx; unfold sqrt_bounds, snd; try now destruct (_ <=? _)%d.
  destruct (square_root_rounds a Ha ltac:(lra)) as [fits same].
  apply above_le with (sqrt (real a)); [|now apply sqrt_le_1_alt].
  destruct (_ <=? _)%d eqn:test; [|now apply next_up_above, Fits].
  apply (ordered _ _ _ _ (above_real a Ha) (mul_down _ _ fits fits)) in test.
  apply above_finite; [assumption|].
  rewrite <- sqrt_square; [now apply sqrt_le_1_alt|]. rewrite same.
  apply rnd_at_least; auto using generic_format_0, sqrt_pos.
Qed.

Lemma sqrt_lower a : finite a -> 0 <= real a -> below (fst (sqrt_bounds a)) (sqrt (real a)).
Proof.
  intros Ha positive. unfold sqrt_bounds, fst. destruct (square_root_rounds a Ha positive) as [fits same].
  destruct (_ <=? _)%d eqn:test; [|now apply below_negate, next_up_above, rounds_negate, Fits].
  apply (ordered _ _ _ (real a) (mul_up_finite _ _ fits fits)) in test; [|now apply below_finite, Rle_refl].
  apply below_finite; [assumption|]. pose proof (sqrt_pos (real a)). pose proof (sqrt_sqrt _ positive). nra.
Qed.

Lemma positive_below r x : below r x -> (ZERO <? r)%d = true -> finite r /\ 0 < real r <= x.
Proof.
  destruct (classify r) as [H|[->|[->| ->]]]; try easy. rewrite below_finite by assumption.
  now destruct (less_spec ZERO r).
Qed.

Lemma min_above a b x : above a x -> above b x -> above (Model.min a b) x.
Proof. unfold Model.min. now destruct (_ || _)%bool. Qed.

Lemma max_above a b x : is_nan a = false -> finite b -> above a x \/ x <= real b -> above (Model.max a b) x.
Proof.
  intros number Hb H. unfold Model.max. rewrite number. simpl.
  destruct (classify a) as [Ha|[->|[->| ->]]]; try easy.
  - rewrite above_finite in H by assumption. destruct (less_spec a b Ha Hb); apply above_finite; auto; lra.
  - now destruct b.
  - destruct H; [easy|]. now destruct b.
Qed.
