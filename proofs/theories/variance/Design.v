(** An invariant expectation in every dimension: with probability [1 / (d + 1)] a random basis
    state, and otherwise the flat state with independent phases from [1, i, -1, -i]. *)

From LPQAOA Require Import Vectors Invariance.

Definition with_entry k (z : C) (psi : vector) : vector := fun j => if (j =? k)%nat then z else psi j.

Fixpoint over_phases r k (X : vector -> R) : R :=
  match k with
  | O => X (fun _ => 0)
  | S j => let given z := over_phases r j (fun psi => X (with_entry j z psi)) in
           (given (r, 0) + given (0, r) + given (- r, 0) + given (0, - r)) / 4
  end.

Definition design d (X : vector -> R) :=
  (rsum d (fun a => X (basis a)) / INR d + INR d * over_phases (sqrt (/ INR d)) d X) / (INR d + 1).

Lemma over_phases_linear r k c : forall X Y,
  over_phases r k (fun psi => c * X psi + Y psi) = c * over_phases r k X + over_phases r k Y.
Proof. induction k; intros; simpl; [|rewrite !IHk]; lra. Qed.

Lemma over_phases_const r k c : over_phases r k (fun _ => c) = c.
Proof. induction k; simpl; lra. Qed.

Lemma over_phases_ext r k : forall X Y,
  (forall psi, (forall a, (a < k)%nat -> population a psi = r ^ 2) -> X psi = Y psi) ->
  over_phases r k X = over_phases r k Y.
Proof.
  induction k; intros X Y same; simpl; [apply same; lia|].
  assert (given : forall z, fst z ^ 2 + snd z ^ 2 = r ^ 2 ->
    over_phases r k (fun psi => X (with_entry k z psi)) = over_phases r k (fun psi => Y (with_entry k z psi))).
  { intros z Hz. apply IHk. intros psi flat. apply same. intros a Ha. unfold population, with_entry.
    destruct (Nat.eqb_spec a k); [now rewrite Cmod_sq|apply flat; lia]. }
  rewrite !given by (simpl; ring). reflexivity.
Qed.

Section Rows.
Variables u v : vector.
Let square (z : C) := fst z ^ 2 + snd z ^ 2.
Let dot k (w psi : vector) := csum k (fun j => w j * psi j)%C.

Lemma dot_with_entry k w z psi s : (s + dot (S k) w (with_entry k z psi) = (s + w k * z) + dot k w psi)%C.
Proof.
  unfold dot, with_entry. simpl. rewrite Nat.eqb_refl, (csum_ext k _ (fun j => w j * psi j)%C); [ring|].
  intros j Hj. destruct (Nat.eqb_spec j k); [lia|reflexivity].
Qed.

Lemma phase_moment r k : forall s t : C,
  over_phases r k (fun psi => square (s + dot k u psi)%C * square (t + dot k v psi)%C) =
  (square s + r ^ 2 * fst (inner k u u)) * (square t + r ^ 2 * fst (inner k v v))
  + 2 * r ^ 2 * fst (s * Cconj t * inner k u v)%C
  + (r ^ 2) ^ 2 * (square (inner k u v) - rsum k (fun j => square (u j) * square (v j))).
Proof.
  induction k; intros s t; [unfold square, dot; simpl; ring|]. cbn [over_phases].
  assert (given : forall z,
    over_phases r k (fun psi => square (s + dot (S k) u (with_entry k z psi))%C *
                                square (t + dot (S k) v (with_entry k z psi))%C) =
    over_phases r k (fun psi => square (s + u k * z + dot k u psi)%C * square (t + v k * z + dot k v psi)%C)).
  { intros z. apply over_phases_ext. intros. now rewrite !dot_with_entry. }
  rewrite !given, !IHk. unfold inner, square. simpl. field.
Qed.

Lemma design_moment d : (1 <= d)%nat ->
  design d (fun psi => Cmod (dot d u psi) ^ 2 * Cmod (dot d v psi) ^ 2) =
  (fst (inner d u u) * fst (inner d v v) + Cmod (inner d u v) ^ 2) / (INR d * (INR d + 1)).
Proof.
  intros nonempty. pose proof (lt_0_INR d nonempty). unfold design.
  rewrite (over_phases_ext _ _ _ (fun psi => square (0 + dot d u psi)%C * square (0 + dot d v psi)%C))
    by (intros; now rewrite !Cplus_0_l, !Cmod_sq).
  rewrite phase_moment, pow2_sqrt, (rsum_ext d _ (fun j => square (u j) * square (v j))).
  - rewrite Cmod_sq. unfold square. simpl. field. lra.
  - intros a Ha. assert (entry : forall w, dot d w (basis a) = w a).
    { intros w. rewrite <- (csum_basis d a w Ha). apply csum_ext. intros. ring. }
    now rewrite !entry, !Cmod_sq.
  - left. now apply Rinv_0_lt_compat.
Qed.

End Rows.

Lemma design_on_the_sphere d X Y : (1 <= d)%nat ->
  (forall psi, normalized d psi -> X psi = Y psi) -> design d X = design d Y.
Proof.
  intros nonempty same. pose proof (lt_0_INR d nonempty). unfold design. f_equal. f_equal; f_equal.
  - apply rsum_ext. intros a Ha. apply same, norm_from_square; [lra|].
    rewrite inner_basis by assumption. unfold basis. rewrite Nat.eqb_refl. simpl. ring.
  - apply over_phases_ext. intros psi flat. apply same, norm_from_square; [lra|].
    rewrite <- norm_sq, <- total_population, (rsum_ext _ _ _ flat), rsum_const, pow2_sqrt; [field; lra|].
    left. now apply Rinv_0_lt_compat.
Qed.

Lemma design_invariant d : (1 <= d)%nat -> invariant_expectation d (design d).
Proof.
  intros nonempty. pose proof (lt_0_INR d nonempty). repeat split.
  - intros. unfold design. rewrite over_phases_linear, <- rsum_plus, <- rsum_scale. field. lra.
  - unfold design. rewrite over_phases_const, rsum_const. field. lra.
  - intros. now apply design_on_the_sphere.
  - intros U a b HU Ha Hb. unfold population, act.
    transitivity (design d (fun psi => Cmod (csum d (fun j => basis a j * psi j)%C) ^ 2 *
                                       Cmod (csum d (fun j => basis b j * psi j)%C) ^ 2)).
    + rewrite !design_moment, !HU, !inner_basis by assumption. unfold basis. now rewrite (Nat.eqb_sym b a).
    + apply design_on_the_sphere; [assumption|]. intros. now rewrite !csum_basis.
Qed.
