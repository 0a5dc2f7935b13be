(** Finite real sums. *)

From Coq Require Export Lra Lia FunctionalExtensionality.
From LPQAOA Require Export Statements.

Lemma rsum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> rsum n f = rsum n g.
Proof. induction n; intros H; simpl; [reflexivity|]. rewrite IHn, H; auto. Qed.

Lemma rsum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> rsum n f <= rsum n g.
Proof. induction n; intros H; simpl; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma rsum_lt n f g :
  (0 < n)%nat -> (forall i, (i < n)%nat -> f i < g i) -> rsum n f < rsum n g.
Proof.
  destruct n; [lia|]. intros _ H. simpl. apply Rplus_le_lt_compat; auto.
  apply rsum_le. intros. left. auto.
Qed.

Lemma rsum_const n c : rsum n (fun _ => c) = INR n * c.
Proof. induction n; [simpl; ring|]. rewrite S_INR. simpl rsum. rewrite IHn. ring. Qed.

Lemma rsum_plus n f g : rsum n f + rsum n g = rsum n (fun i => f i + g i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_minus n f g : rsum n f - rsum n g = rsum n (fun i => f i - g i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_scale n c f : c * rsum n f = rsum n (fun i => c * f i).
Proof. induction n; simpl; lra. Qed.

Lemma rsum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= rsum n f.
Proof. intros H. apply rsum_le in H. rewrite rsum_const in H. lra. Qed.

Lemma rsum_pos n f : (0 < n)%nat -> (forall i, (i < n)%nat -> 0 < f i) -> 0 < rsum n f.
Proof. intros Hn H. apply rsum_lt in H; auto. rewrite rsum_const in H. lra. Qed.

Lemma rsum_shift n f : rsum (S n) f = f O + rsum n (fun i => f (S i)).
Proof. induction n; simpl in *; lra. Qed.

Lemma rsum_term_le n f k :
  (k < n)%nat -> (forall i, (i < n)%nat -> 0 <= f i) -> f k <= rsum n f.
Proof.
  induction n; intros Hk H; [lia|]. simpl.
  assert (0 <= rsum n f) by (apply rsum_nonneg; auto).
  destruct (Nat.eq_dec k n) as [->|]; [lra|].
  assert (f k <= rsum n f) by (apply IHn; auto; lia).
  assert (0 <= f n) by auto. lra.
Qed.

Lemma rsum_single n f k :
  (k < n)%nat -> (forall i, (i < n)%nat -> i <> k -> f i = 0) -> rsum n f = f k.
Proof.
  induction n; intros Hk H; [lia|]. simpl. destruct (Nat.eq_dec k n) as [->|].
  - rewrite (rsum_ext n f (fun _ => 0)), rsum_const; [ring|]. intros. apply H; lia.
  - rewrite IHn, (H n); auto; [ring|lia].
Qed.

(** Comparing quotients by clearing denominators. *)

Lemma div_le_div a b c d : 0 < b -> 0 < d -> a * d <= c * b -> a / b <= c / d.
Proof.
  intros. apply Rmult_le_reg_r with (b * d); [nra|].
  replace (a / b * (b * d)) with (a * d) by (field; lra).
  replace (c / d * (b * d)) with (c * b) by (field; lra). assumption.
Qed.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. replace c with (c / 1) by field. apply div_le_div; lra. Qed.

Lemma le_div a b c : 0 < b -> c * b <= a -> c <= a / b.
Proof. intros. replace c with (c / 1) by field. apply div_le_div; lra. Qed.

Lemma le_of_squares a b : 0 <= b -> a ^ 2 <= b ^ 2 -> a <= b.
Proof. intros. nra. Qed.
