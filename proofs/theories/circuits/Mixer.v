(** The projector mixer is unitary, and moves with its reference by [2 |sin (beta / 2)|]. *)

From LPQAOA Require Export Distance.

Lemma cis_conj_mult t : (Cconj (cis t) * cis t = 1)%C.
Proof. pose proof (cos_sin_sq t). by_components. lra. Qed.

Lemma cis_neg t : cis (- t) = Cconj (cis t).
Proof. unfold cis. now rewrite cos_neg, sin_neg. Qed.

Lemma mixer_preserves_inner n phi beta : normalized n phi -> preserves_inner n (mixer n phi beta).
Proof.
  intros H x y. unfold mixer, project. expand.
  rewrite (inner_swap n phi x), (inner_normalized n phi H). set (z := cis (- beta)).
  transitivity (inner n x y + (Cconj z * z - 1) *
                (inner n x y - Cconj (inner n phi x) * inner n phi y))%C.
  - by_components.
  - unfold z. rewrite cis_conj_mult. ring.
Qed.

Lemma mixer_inverse n phi beta x :
  normalized n phi -> mixer n phi beta (mixer n phi (- beta) x) = x.
Proof.
  intros H. unfold mixer, project. expand.
  rewrite (inner_normalized n phi H), (cis_neg (- beta)). set (z := cis (- beta)).
  extensionality i. unfold add, scale.
  transitivity (x i + (Cconj z * z - 1) * (x i - inner n phi x * phi i))%C.
  - by_components.
  - unfold z. rewrite cis_conj_mult. ring.
Qed.

Theorem mixer_unitary : mixer_unitary_statement.
Proof. split; [now apply mixer_preserves_inner|]. intros. now apply mixer_inverse. Qed.

Definition chord beta := 2 * Rabs (sin (beta / 2)).

Lemma chord_nonneg beta : 0 <= chord beta.
Proof. unfold chord. pose proof (Rabs_pos (sin (beta / 2))). lra. Qed.

Lemma chord_length beta : Cmod (1 - cis (- beta))%C = chord beta.
Proof.
  rewrite <- (sqrt_pow2 (chord beta)) by apply chord_nonneg. unfold Cmod. f_equal.
  unfold chord. rewrite Rpow_mult_distr, pow2_abs, cis_neg.
  pose proof (cos_2a_sin (beta / 2)) as H. replace (2 * (beta / 2)) with beta in H by field.
  pose proof (cos_sin_sq beta). simpl. lra.
Qed.

Lemma chord_le_arc beta : chord beta <= Rabs beta.
Proof.
  destruct (MVT_abs sin cos 0 (beta / 2)) as (c & H & _); [intros; apply derivable_pt_lim_sin|].
  rewrite sin_0, !Rminus_0_r in H. unfold chord. rewrite H.
  assert (Rabs (cos c) <= 1) by apply Rabs_le, COS_bound.
  replace (Rabs beta) with (2 * Rabs (beta / 2)) by (split_Rabs; lra).
  pose proof (Rabs_pos (beta / 2)). nra.
Qed.

Lemma mixer_difference n u v beta x :
  norm n (sub (mixer n u beta x) (mixer n v beta x)) =
  chord beta * norm n (sub (project n u x) (project n v x)).
Proof. rewrite <- chord_length, <- norm_scale. f_equal. unfold mixer. by_entries. Qed.

Theorem mixer_distance : mixer_distance_statement.
Proof.
  intros n u v beta Hu Hv. fold (chord beta). split.
  - intros x. rewrite mixer_difference, Rmult_assoc.
    apply Rmult_le_compat_l; [apply chord_nonneg|now apply projector_difference_le].
  - exists u. now rewrite mixer_difference, projector_difference_attained.
Qed.
