(** The inner product, Cauchy-Schwarz and the triangle inequality. *)

From LPQAOA Require Export Sums.

Ltac by_components := apply injective_projections; simpl; try ring.
Ltac by_entries := extensionality entry; unfold add, sub, scale; by_components.

Lemma Cmod_sq z : Cmod z ^ 2 = fst z ^ 2 + snd z ^ 2.
Proof. unfold Cmod. apply pow2_sqrt. nra. Qed.

Lemma Re_le_Cmod z : fst z <= Cmod z.
Proof. apply le_of_squares; [apply Cmod_ge_0|]. rewrite Cmod_sq. nra. Qed.

Lemma cos_sin_sq t : cos t ^ 2 + sin t ^ 2 = 1.
Proof. pose proof (sin2_cos2 t). unfold Rsqr in *. lra. Qed.

Lemma Cmod_cis t : Cmod (cis t) = 1.
Proof. unfold Cmod, cis, fst, snd. rewrite cos_sin_sq. apply sqrt_1. Qed.

Lemma csum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> csum n f = csum n g.
Proof. induction n; intros H; simpl; [reflexivity|]. rewrite IHn, H; auto. Qed.

Lemma csum_components n f : csum n f = (rsum n (fun i => fst (f i)), rsum n (fun i => snd (f i))).
Proof. induction n; simpl; [|rewrite IHn]; reflexivity. Qed.

Lemma csum_scale n c f : (c * csum n f = csum n (fun i => c * f i))%C.
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma csum_plus n f g : (csum n f + csum n g = csum n (fun i => f i + g i))%C.
Proof. induction n; simpl; [|rewrite <- IHn]; ring. Qed.

Lemma csum_swap n m f : csum n (fun i => csum m (f i)) = csum m (fun j => csum n (fun i => f i j)).
Proof.
  induction n; simpl; [|now rewrite IHn, csum_plus]. induction m; simpl; [|rewrite <- IHm]; ring.
Qed.

Section Dimension.
Variable n : nat.

Ltac by_induction :=
  unfold inner; induction n as [|k IH]; simpl csum; [|rewrite IH]; by_components.

Lemma inner_add_l u v x : inner n (add u v) x = (inner n u x + inner n v x)%C.
Proof. by_induction. Qed.
Lemma inner_add_r u v x : inner n x (add u v) = (inner n x u + inner n x v)%C.
Proof. by_induction. Qed.
Lemma inner_sub_l u v x : inner n (sub u v) x = (inner n u x - inner n v x)%C.
Proof. by_induction. Qed.
Lemma inner_sub_r u v x : inner n x (sub u v) = (inner n x u - inner n x v)%C.
Proof. by_induction. Qed.
Lemma inner_scale_l a u x : inner n (scale a u) x = (Cconj a * inner n u x)%C.
Proof. by_induction. Qed.
Lemma inner_scale_r a u x : inner n x (scale a u) = (a * inner n x u)%C.
Proof. by_induction. Qed.
Lemma inner_swap u v : inner n v u = Cconj (inner n u v).
Proof. by_induction. Qed.

Lemma inner_self_real u : 0 <= fst (inner n u u) /\ snd (inner n u u) = 0.
Proof. unfold inner. induction n as [|k IH]; simpl; nra. Qed.

Lemma norm_nonneg u : 0 <= norm n u.
Proof. apply sqrt_pos. Qed.

Lemma norm_sq u : norm n u ^ 2 = fst (inner n u u).
Proof. apply pow2_sqrt, inner_self_real. Qed.

Lemma inner_self u : inner n u u = RtoC (norm n u ^ 2).
Proof. rewrite norm_sq. by_components. apply inner_self_real. Qed.

Lemma inner_normalized u : normalized n u -> inner n u u = 1.
Proof. intros H. rewrite inner_self, H. by_components. Qed.

Lemma norm_from_square u c : 0 <= c -> fst (inner n u u) = c ^ 2 -> norm n u = c.
Proof. intros Hc H. unfold norm, Re. rewrite H. now apply sqrt_pow2. Qed.

Lemma preserves_norm U x : preserves_inner n U -> norm n (U x) = norm n x.
Proof. intros H. unfold norm. now rewrite H. Qed.

Lemma preserves_normalized U x : preserves_inner n U -> normalized n x -> normalized n (U x).
Proof. intros. unfold normalized. now rewrite preserves_norm. Qed.

End Dimension.

#[export] Hint Rewrite inner_add_l inner_add_r inner_sub_l inner_sub_r inner_scale_l
  inner_scale_r : inner.
Ltac expand := autorewrite with inner.

Lemma norm_scale n a u : norm n (scale a u) = Cmod a * norm n u.
Proof.
  apply norm_from_square; [apply Rmult_le_pos; [apply Cmod_ge_0|apply norm_nonneg]|].
  expand. rewrite inner_self, Rpow_mult_distr, Cmod_sq. simpl. ring.
Qed.

Lemma norm_sub_self n x : norm n (sub x x) = 0.
Proof. apply norm_from_square; [lra|]. expand. simpl. ring. Qed.

Lemma preserves_difference n U x y :
  preserves_inner n U -> norm n (sub (U x) (U y)) = norm n (sub x y).
Proof. intros H. unfold norm. expand. now rewrite !H. Qed.

(** The squared norm of [v - r <u,v> u] is not negative, for any real [r]. *)
Lemma cauchy_schwarz_sq n u v : Cmod (inner n u v) ^ 2 <= norm n u ^ 2 * norm n v ^ 2.
Proof.
  set (c := Cmod (inner n u v) ^ 2). set (a := norm n u ^ 2). set (b := norm n v ^ 2).
  assert (quadratic : forall r, 0 <= b - 2 * r * c + r ^ 2 * c * a).
  { intros r. destruct (inner_self_real n (sub v (scale (r * inner n u v)%C u))) as [H _].
    revert H. expand. rewrite (inner_swap n u v), !inner_self. unfold a, b, c.
    rewrite Cmod_sq. simpl. lra. }
  assert (0 <= a) as [Ha|Ha] by apply pow2_ge_0.
  - specialize (quadratic (/ a)).
    replace (c) with (a * (c / a)) by (field; lra). apply Rmult_le_compat_l; [lra|].
    replace ((/ a) ^ 2 * c * a) with (c / a) in quadratic by (field; lra). lra.
  - rewrite <- Ha in *. destruct (Rle_lt_dec c 0); [lra|].
    specialize (quadratic ((b + 1) / c)).
    replace (2 * ((b + 1) / c) * c) with (2 * (b + 1)) in quadratic by (field; lra).
    assert (0 <= b) by apply pow2_ge_0. lra.
Qed.

Lemma cauchy_schwarz n u v : Cmod (inner n u v) <= norm n u * norm n v.
Proof.
  apply le_of_squares; [apply Rmult_le_pos; apply norm_nonneg|].
  rewrite Rpow_mult_distr. apply cauchy_schwarz_sq.
Qed.

Lemma overlap_range n u v : normalized n u -> normalized n v -> 0 <= Cmod (inner n u v) <= 1.
Proof.
  intros Hu Hv. split; [apply Cmod_ge_0|].
  pose proof (cauchy_schwarz n u v) as H. rewrite Hu, Hv in H. lra.
Qed.

Lemma norm_add n u v : norm n (add u v) <= norm n u + norm n v.
Proof.
  pose proof (norm_nonneg n u). pose proof (norm_nonneg n v).
  pose proof (cauchy_schwarz n u v). pose proof (Re_le_Cmod (inner n u v)).
  apply le_of_squares; [lra|]. rewrite norm_sq. expand.
  rewrite (inner_swap n u v), !inner_self. simpl. lra.
Qed.

Lemma norm_triangle n u v w : norm n (sub u w) <= norm n (sub u v) + norm n (sub v w).
Proof. replace (sub u w) with (add (sub u v) (sub v w)) by by_entries. apply norm_add. Qed.
