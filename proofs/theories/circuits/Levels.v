(** A projector stage only rescales the level sets of its phases. *)

From LPQAOA Require Import Vectors.

Section Levels.
Variables (n q : nat) (level : nat -> nat).
Hypothesis in_range : forall i, (i < n)%nat -> (level i < q)%nat.

Lemma sum_by_level density f :
  rsum n (fun i => density i * f (level i)) = rsum q (fun a => level_weight n level density a * f a).
Proof.
  unfold level_weight. induction n as [|k IH]; simpl.
  - rewrite <- rsum_scale. ring.
  - rewrite IH by auto.
    replace (density k * f (level k))
      with (rsum q (fun a => (if (level k =? a)%nat then density k else 0) * f a)).
    + rewrite rsum_plus. apply rsum_ext. intros. ring.
    + rewrite (rsum_single q _ (level k)), Nat.eqb_refl; auto.
      intros a _ other. destruct (Nat.eqb_spec (level k) a); [congruence|ring].
Qed.

Variable phi : vector.
Let density i := Cmod (phi i) ^ 2.
Let w := level_weight n level density.
Definition rescaled (f : vector) : vector := fun i => (f (level i) * phi i)%C.

Lemma overlap_by_level f : inner n phi (rescaled f) = csum q (fun a => w a * f a)%C.
Proof.
  unfold inner. rewrite !csum_components. f_equal.
  - transitivity (rsum q (fun a => w a * fst (f a))); [|apply rsum_ext; intros; simpl; ring].
    unfold w. rewrite <- sum_by_level. apply rsum_ext. intros.
    unfold density. rewrite Cmod_sq. simpl. ring.
  - transitivity (rsum q (fun a => w a * snd (f a))); [|apply rsum_ext; intros; simpl; ring].
    unfold w. rewrite <- sum_by_level. apply rsum_ext. intros.
    unfold density. rewrite Cmod_sq. simpl. ring.
Qed.

Lemma layers_by_level layers : forall f,
  run_layers n phi (map (spread level) layers) (rescaled f) = rescaled (run_levels q w layers f).
Proof.
  induction layers as [|l rest IH]; intros f; simpl; [reflexivity|]. rewrite <- IH. f_equal.
  replace (rotate _ (rescaled f)) with (rescaled (rotate (phase l) f)) by by_entries.
  unfold mixer, project. rewrite overlap_by_level. by_entries.
Qed.

End Levels.

Theorem level_reduction : level_reduction_statement.
Proof.
  intros n q level phi layers loss in_range w v f dense.
  assert (state : dense = rescaled level phi f).
  { unfold f, w. rewrite <- layers_by_level by assumption. unfold dense. simpl.
    f_equal. by_entries. }
  rewrite state. split; [reflexivity|]. unfold v. rewrite <- sum_by_level by assumption.
  apply rsum_ext. intros. unfold rescaled. rewrite Cmod_mult. ring.
Qed.
