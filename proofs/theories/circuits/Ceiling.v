(** How far a projector stage can lift the probability of a set of basis states.

    Let [u] be the part of a mixer's output in the set. Undoing the mixer turns [u] by at most
    [omega = 2 asin (|sin (beta / 2)| sin r)], and [|u|^2] is the overlap of the result with the input.
    So the input was at most [omega] farther from the set than the output is. *)

From LPQAOA Require Export Stability.

Definition outside (set : nat -> bool) i := negb (set i).

Lemma inner_split n set u v :
  inner n u v = (inner n (part set u) (part set v) +
                 inner n (part (outside set) u) (part (outside set) v))%C.
Proof.
  unfold inner. rewrite csum_plus. apply csum_ext. intros i _. unfold part, outside.
  destruct (set i); by_components.
Qed.

Lemma norm_split n set u :
  norm n (part set u) ^ 2 + norm n (part (outside set) u) ^ 2 = norm n u ^ 2.
Proof. rewrite !norm_sq, (inner_split n set u u). reflexivity. Qed.

Lemma inner_part_l n set u v : inner n (part set u) v = inner n (part set u) (part set v).
Proof. apply csum_ext. intros i _. unfold part. destruct (set i); by_components. Qed.

Lemma inner_part_r n set u v : inner n u (part set v) = inner n (part set u) (part set v).
Proof. apply csum_ext. intros i _. unfold part. destruct (set i); by_components. Qed.

Lemma part_at_most_one n set x : normalized n x -> norm n (part set x) <= 1.
Proof.
  intros H. pose proof (norm_split n set x) as S. rewrite H in S.
  pose proof (pow2_ge_0 (norm n (part (outside set) x))). apply le_of_squares; lra.
Qed.

Lemma part_rotate n set theta x : norm n (part set (rotate theta x)) = norm n (part set x).
Proof.
  rewrite <- (preserves_norm n (rotate theta) (part set x)) by apply rotate_preserves_inner.
  f_equal. extensionality i. unfold part, rotate. destruct (set i); by_components.
Qed.

Lemma asin_range s : 0 <= s <= 1 -> 0 <= asin s <= PI / 2.
Proof.
  intros H. pose proof (asin_bound s). pose proof PI_RGT_0. split; [|lra].
  apply sin_incr_0; try lra. rewrite sin_0, sin_asin; lra.
Qed.

Lemma polar s c : 0 <= s -> 0 <= c -> s ^ 2 + c ^ 2 = 1 ->
  exists t, 0 <= t <= PI / 2 /\ s = sin t /\ c = cos t.
Proof.
  intros Hs Hc H. assert (s <= 1) by nra. exists (asin s). split; [apply asin_range; lra|].
  rewrite sin_asin, cos_asin by lra. split; [reflexivity|].
  replace (1 - s²) with (c ^ 2) by (unfold Rsqr; lra). now rewrite sqrt_pow2.
Qed.

Lemma angles_add s c s' c' a omega :
  0 <= s -> 0 <= c -> s ^ 2 + c ^ 2 = 1 -> 0 <= s' -> 0 <= c' -> s' ^ 2 + c' ^ 2 = 1 ->
  0 <= a -> 0 <= omega -> a + omega <= PI / 2 -> s <= sin a -> cos omega <= c' ->
  c' * s + s' * c <= sin (a + omega).
Proof.
  intros Hs Hc H Hs' Hc' H' Ha Ho Hsum Hsa Hco. pose proof PI_RGT_0.
  destruct (polar s c Hs Hc H) as (t & Ht & -> & ->).
  destruct (polar s' c' Hs' Hc' H') as (t' & Ht' & -> & ->).
  assert (t <= a) by (apply sin_incr_0; lra). assert (t' <= omega) by (apply cos_decr_0; lra).
  apply Rle_trans with (sin (t + t')); [rewrite sin_plus; lra|apply sin_incr_1; lra].
Qed.

Lemma mixer_overlap n phi beta u :
  norm n u ^ 2 - 2 * sin (beta / 2) ^ 2 * Cmod (inner n phi u) ^ 2 <=
  Cmod (inner n u (mixer n phi (- beta) u)).
Proof.
  rewrite <- (Rmult_1_l (Cmod (inner n u _))), <- (Cmod_cis (- beta)), <- Cmod_mult.
  eapply Rle_trans; [|apply Re_le_Cmod]. right.
  unfold mixer, project. expand. rewrite (inner_swap n phi u), inner_self, Cmod_sq.
  rewrite Ropp_involutive, cis_neg.
  pose proof (cos_2a_sin (beta / 2)) as H. replace (2 * (beta / 2)) with beta in H by field.
  replace (2 * sin (beta / 2) ^ 2) with (1 - cos beta) by lra.
  destruct (inner n phi u) as [p q]. generalize (norm n u ^ 2). intros m.
  transitivity ((cos beta ^ 2 + sin beta ^ 2) * (m - (p ^ 2 + q ^ 2)) + cos beta * (p ^ 2 + q ^ 2)).
  - rewrite cos_sin_sq. simpl. ring.
  - simpl. ring.
Qed.

Section OneReference.
Variables (n : nat) (set : nat -> bool) (phi : vector) (sin_r : R).
Hypothesis phi_normalized : normalized n phi.
Hypothesis phi_in_set : norm n (part set phi) <= sin_r <= 1.

Lemma half_turn_range beta : 0 <= Rabs (sin (beta / 2)) * sin_r <= 1.
Proof.
  pose proof (norm_nonneg n (part set phi)). pose proof (Rabs_pos (sin (beta / 2))).
  assert (Rabs (sin (beta / 2)) <= 1) by apply Rabs_le, SIN_bound. nra.
Qed.

Lemma turn_nonneg beta : 0 <= turn sin_r beta.
Proof. unfold turn. pose proof (asin_range _ (half_turn_range beta)). lra. Qed.

Lemma cos_turn beta : cos (turn sin_r beta) = 1 - 2 * sin (beta / 2) ^ 2 * sin_r ^ 2.
Proof.
  unfold turn. pose proof (half_turn_range beta). rewrite cos_2a_sin, sin_asin by lra.
  rewrite <- (pow2_abs (sin (beta / 2))). ring.
Qed.

Lemma stays_near_set beta y : let u := part set y in
  norm n u ^ 2 * cos (turn sin_r beta) <= norm n u * norm n (part set (mixer n phi (- beta) u)).
Proof.
  intros u. eapply Rle_trans; [|apply cauchy_schwarz]. unfold u at 2. rewrite <- inner_part_l. fold u.
  eapply Rle_trans; [|apply mixer_overlap]. rewrite cos_turn.
  assert (small : Cmod (inner n phi u) <= sin_r * norm n u).
  { unfold u. rewrite inner_part_r. eapply Rle_trans; [apply cauchy_schwarz|].
    apply Rmult_le_compat_r; [apply norm_nonneg|lra]. }
  assert (Cmod (inner n phi u) ^ 2 <= (sin_r * norm n u) ^ 2) as squared
    by (apply pow_incr; split; [apply Cmod_ge_0|exact small]).
  apply (Rmult_le_compat_l (sin (beta / 2) ^ 2)) in squared; [lra|apply pow2_ge_0].
Qed.

Lemma mixer_turns beta x a : normalized n x -> 0 <= a -> a + turn sin_r beta <= PI / 2 ->
  norm n (part set x) <= sin a -> norm n (part set (mixer n phi beta x)) <= sin (a + turn sin_r beta).
Proof.
  intros Hx Ha Hsum Hin. pose proof (turn_nonneg beta) as Hturn. pose proof PI_RGT_0 as Hpi.
  pose proof (stays_near_set beta (mixer n phi beta x)) as near. cbv zeta in near.
  set (u := part set (mixer n phi beta x)) in *. set (w := mixer n phi (- beta) u) in *.
  destruct (norm_nonneg n u) as [Hu|Hu]; [|rewrite <- Hu; apply sin_ge_0; lra].
  assert (overlap : norm n u ^ 2 = fst (inner n w x)).
  { rewrite <- (mixer_preserves_inner n phi beta phi_normalized w x). unfold w.
    rewrite mixer_inverse, norm_sq by assumption. unfold u. now rewrite <- inner_part_l. }
  rewrite (inner_split n set w x) in overlap. unfold Cplus in overlap. cbn [fst] in overlap.
  pose proof (fun s => Rle_trans _ _ _ (Re_le_Cmod _) (cauchy_schwarz n (part s w) (part s x))) as parts.
  pose proof (parts set) as inside. pose proof (parts (outside set)) as rest.
  pose proof (norm_split n set x) as split_x. rewrite Hx in split_x.
  pose proof (norm_split n set w) as split_w.
  replace (norm n w) with (norm n u) in split_w
    by (symmetry; now apply preserves_norm, mixer_preserves_inner).
  pose proof (norm_nonneg n (part set w)). pose proof (norm_nonneg n (part (outside set) w)).
  set (m := norm n u) in *. set (c := norm n (part set w)) in *.
  set (s := norm n (part (outside set) w)) in *.
  apply Rle_trans with (c / m * norm n (part set x) + s / m * norm n (part (outside set) x)).
  - apply Rle_trans with ((c * norm n (part set x) + s * norm n (part (outside set) x)) / m).
    + apply le_div; lra.
    + right. field. lra.
  - apply angles_add; try apply norm_nonneg; try lra; try (apply le_div; nra).
    transitivity ((c ^ 2 + s ^ 2) / m ^ 2); [|rewrite split_w]; field; lra.
Qed.

Lemma layers_turn layers : forall x a, normalized n x -> 0 <= a ->
  norm n (part set x) <= sin (Rmin (PI / 2) a) ->
  norm n (part set (run_layers n phi layers x)) <=
  sin (Rmin (PI / 2) (a + budget (turn sin_r) (Projector layers))).
Proof.
  induction layers as [|l rest IH]; intros x a Hx Ha Hin; simpl; [now rewrite Rplus_0_r|].
  pose proof (turn_nonneg (mixer_angle l)).
  assert (Hy : normalized n (rotate (phase l) x))
    by (apply preserves_normalized; auto using rotate_preserves_inner).
  assert (Hz : normalized n (mixer n phi (mixer_angle l) (rotate (phase l) x)))
    by (apply preserves_normalized; auto using mixer_preserves_inner).
  rewrite <- Rplus_assoc. apply IH; [assumption|lra|].
  destruct (Rle_lt_dec (PI / 2) (a + turn sin_r (mixer_angle l))).
  - rewrite Rmin_left, sin_PI2 by assumption. now apply part_at_most_one.
  - rewrite Rmin_right in * by lra. apply mixer_turns; try assumption; [lra|].
    now rewrite part_rotate.
Qed.

End OneReference.

Theorem ceiling : ceiling_statement.
Proof.
  intros n set phi x layers sin_a sin_r Hphi Hx Ha Hr.
  pose proof (norm_nonneg n (part set x)). assert (0 <= asin sin_a <= PI / 2) by (apply asin_range; lra).
  apply pow_incr. split; [apply norm_nonneg|]. apply layers_turn; try assumption; [lra|].
  rewrite Rmin_right, sin_asin; lra.
Qed.
