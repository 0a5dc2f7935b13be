(** The phase distance, and the distance between two rank-one projectors. *)

From LPQAOA Require Export Vectors.

Lemma unit_circle_angle x y : x ^ 2 + y ^ 2 = 1 -> exists t, cos t = x /\ sin t = y.
Proof.
  intros H. assert (range : -1 <= x <= 1) by nra.
  assert (sine : sin (acos x) = Rabs y).
  { rewrite sin_acos, <- sqrt_Rsqr_abs by assumption. f_equal. unfold Rsqr. lra. }
  destruct (Rle_lt_dec 0 y).
  - exists (acos x). now rewrite cos_acos, sine, Rabs_pos_eq.
  - exists (- acos x). rewrite cos_neg, sin_neg, cos_acos, sine, Rabs_left by assumption. lra.
Qed.

Lemma aligning_phase z : exists t, fst (cis t * z)%C = Cmod z.
Proof.
  destruct (Req_dec (Cmod z) 0) as [zero|nonzero].
  - exists 0. rewrite zero, (Cmod_eq_0 z zero). simpl. ring.
  - pose proof (Cmod_sq z) as square.
    destruct (unit_circle_angle (fst z / Cmod z) (- snd z / Cmod z)) as (t & Hcos & Hsin).
    + transitivity ((fst z ^ 2 + snd z ^ 2) / Cmod z ^ 2); [|rewrite <- square]; now field.
    + exists t. simpl. rewrite Hcos, Hsin.
      transitivity ((fst z ^ 2 + snd z ^ 2) / Cmod z); [|rewrite <- square]; now field.
Qed.

Lemma norm_at_phase n u v t : normalized n u -> normalized n v ->
  norm n (sub u (scale (cis t) v)) = sqrt (2 - 2 * fst (cis t * inner n u v)%C).
Proof.
  intros Hu Hv. unfold norm. f_equal. expand.
  rewrite (inner_swap n u v), !inner_normalized by assumption.
  pose proof (cos_sin_sq t). simpl. lra.
Qed.

Theorem distance_is_minimum : distance_is_minimum_statement.
Proof.
  intros n u v Hu Hv. split.
  - intros t. rewrite norm_at_phase by assumption. apply sqrt_le_1_alt.
    pose proof (Re_le_Cmod (cis t * inner n u v)%C) as H. rewrite Cmod_mult, Cmod_cis in H. lra.
  - destruct (aligning_phase (inner n u v)) as [t H]. exists t.
    now rewrite norm_at_phase, H.
Qed.

Lemma distance_le_norm n u v :
  normalized n u -> normalized n v -> distance n u v <= norm n (sub u v).
Proof.
  intros Hu Hv. replace (sub u v) with (sub u (scale (cis 0) v)).
  - now apply distance_is_minimum.
  - unfold cis. rewrite cos_0, sin_0. by_entries.
Qed.

Lemma distance_self n u : normalized n u -> distance n u u = 0.
Proof.
  intros H. unfold distance. rewrite inner_normalized, Cmod_1 by assumption.
  replace (2 - 2 * 1) with 0 by ring. apply sqrt_0.
Qed.

Theorem distance_triangle : distance_triangle_statement.
Proof.
  intros n u v w Hu Hv Hw.
  destruct (distance_is_minimum n u v Hu Hv) as [_ [a ->]].
  destruct (distance_is_minimum n v w Hv Hw) as [_ [b ->]].
  eapply Rle_trans; [apply (proj1 (distance_is_minimum n u w Hu Hw) (a + b))|].
  eapply Rle_trans; [apply (norm_triangle n _ (scale (cis a) v))|].
  replace (sub (scale (cis a) v) _) with (scale (cis a) (sub v (scale (cis b) w))).
  - rewrite norm_scale, Cmod_cis. lra.
  - unfold cis. rewrite cos_plus, sin_plus. by_entries.
Qed.

Section Projectors.
Variables (n : nat) (u v : vector).
Hypotheses (Hu : normalized n u) (Hv : normalized n v).

Let sine := sqrt (1 - Cmod (inner n u v) ^ 2).

Lemma sine_sq : sine ^ 2 = 1 - Cmod (inner n u v) ^ 2.
Proof. apply pow2_sqrt. pose proof (overlap_range n u v Hu Hv). nra. Qed.

(** Cauchy-Schwarz for the parts of [v] and [x] orthogonal to [u]. *)
Lemma projector_difference_le x :
  norm n (sub (project n u x) (project n v x)) <= sine * norm n x.
Proof.
  apply le_of_squares; [apply Rmult_le_pos; [apply sqrt_pos|apply norm_nonneg]|].
  generalize (cauchy_schwarz_sq n (sub v (project n u v)) (sub x (project n u x))).
  rewrite Rpow_mult_distr, sine_sq, !norm_sq, !Cmod_sq. unfold project. expand.
  rewrite (inner_swap n u v), (inner_swap n u x), (inner_normalized n u), (inner_normalized n v)
    by assumption.
  simpl. lra.
Qed.

Lemma projector_difference_attained : norm n (sub (project n u u) (project n v u)) = sine.
Proof.
  apply norm_from_square; [apply sqrt_pos|]. rewrite sine_sq, Cmod_sq. unfold project. expand.
  rewrite (inner_swap n u v), !inner_normalized by assumption. simpl. ring.
Qed.

Lemma sine_le_distance : sine <= distance n u v.
Proof. apply sqrt_le_1_alt. pose proof (overlap_range n u v Hu Hv). nra. Qed.

End Projectors.

Theorem projector_distance : projector_distance_statement.
Proof.
  intros n u v Hu Hv. repeat split.
  - now apply projector_difference_le.
  - exists u. split; [assumption|]. now apply projector_difference_attained.
  - now apply sine_le_distance.
Qed.
