"""Trains auto's network on the rows of `go run ./forecasters/internal/train rows`. scripts/train runs both."""

import argparse
import json
import struct
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils.clip_grad import clip_grad_norm_

CODE, STATE, HIDDEN = 32, 192, 96
BATCH = 1024
HELD_OUT = 16 * BATCH
# These limits are also those of scenario/mixture.go.
MAX_CORRECTION, MIN_LOG_SPREAD, MAX_LOG_SPREAD = 15.0, -7.0, 3.5
# No answer is given less chance than this, so that a surprise which nothing could foresee does not rule the loss.
LEAST_CHANCE = 1e-4
# These are costs in nats, of moving all weight away from the usual forecast and of spreading it over many experts.
# So the network departs from the usual forecast only where that pays, and then names few futures.
DEPARTURE_COST, SPREADING_COST = 0.06, 0.02
# Alerts look far ahead, so each stretch between two anchors counts for more than the one before.
STRETCH_WEIGHTS = torch.tensor([0.6, 0.7, 0.9, 1.2, 1.6])[:, None, None]


@dataclass(frozen=True)
class Shape:
    """The header of a file of rows. rows.go describes the format."""

    views: int
    view_size: int
    context_size: int
    anchors: int
    query_size: int
    targets: int
    experts: int

    def sizes(self) -> list[int]:
        questions = (self.anchors - 1) * self.targets * (3 + 2 * (self.experts - 1))
        return [self.views * self.view_size, self.context_size, self.anchors * self.query_size, questions]

    def split(self, rows: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        views, context, queries, questions = (part.float() for part in rows.split(self.sizes(), dim=1))
        n = len(rows)
        return (
            views.view(n, self.views, -1),
            context,
            queries.view(n, self.anchors, -1),
            questions.view(n, self.anchors - 1, self.targets, -1),
        )


def read_rows(path: Path) -> tuple[Shape, Tensor]:
    header = struct.Struct("<7I")
    with path.open("rb") as file:
        shape = Shape(*header.unpack(file.read(header.size)))
    # Copy-on-write mapping lets the rows be larger than the memory that is free.
    values = np.memmap(path, dtype="<f2", mode="c", offset=header.size)
    return shape, torch.from_numpy(values.reshape(-1, sum(shape.sizes())))


class Network(nn.Module):
    """The layers are in the order in which network/network.go reads them."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.encode1 = nn.Linear(shape.view_size, 2 * CODE)
        self.encode2 = nn.Linear(2 * CODE, CODE)
        self.gather = nn.Linear(shape.views * CODE + shape.context_size, STATE)
        self.think1 = nn.Linear(STATE, STATE)
        self.think2 = nn.Linear(STATE, STATE)
        self.recall = nn.Linear(STATE, HIDDEN)
        self.ask = nn.Linear(shape.query_size, HIDDEN)
        self.refine = nn.Linear(HIDDEN, HIDDEN)
        self.answer = nn.Linear(HIDDEN, shape.targets * 3 * shape.experts)
        # Training starts from the usual forecast.
        with torch.no_grad():
            self.answer.weight.zero_()
            self.answer.bias.zero_()
            self.answer.bias.view(shape.targets, 3, shape.experts)[:, 0, 0] = 4

    def forward(self, views: Tensor, context: Tensor, queries: Tensor) -> Tensor:
        codes = self.encode2(self.encode1(views).relu()).relu()
        state = self.gather(torch.cat([codes.flatten(1), context], dim=1)).relu()
        state = state + self.think1(state).relu()
        state = state + self.think2(state).relu()
        hidden = (self.recall(state)[:, None] + self.ask(queries)).relu()
        answers: Tensor = self.answer(hidden + self.refine(hidden).relu())
        return answers

    def layers(self) -> list[nn.Linear]:
        return [layer for layer in self.children() if isinstance(layer, nn.Linear)]


def losses(shape: Shape, network: Network, rows: Tensor) -> tuple[Tensor, Tensor]:
    """Returns the mean log score for each target, and the cost of the weights."""
    views, context, queries, questions = shape.split(rows)
    logits, corrections, log_spreads = network(views, context, queries).unflatten(2, (shape.targets, 3, -1)).unbind(3)
    answered, share, usual, edges, widths = questions.split([1, 1, 1, shape.experts - 1, shape.experts - 1], dim=3)

    def at_leads(at_anchors: Tensor) -> Tensor:
        return torch.lerp(at_anchors[:, :-1], at_anchors[:, 1:], share)

    anchor_weights = logits.softmax(dim=3)
    weights = at_leads(anchor_weights)
    sharpness = 1 / at_leads(log_spreads[..., 1:].clamp(MIN_LOG_SPREAD, MAX_LOG_SPREAD).exp())
    edges = edges - at_leads(corrections[..., 1:].clamp(-MAX_CORRECTION, MAX_CORRECTION))
    # Clamping spares the processor subnormal numbers, which are slow.
    near, far = ((edge * sharpness).clamp(-20, 20).sigmoid() for edge in (edges, edges + widths))
    chance = (weights * torch.cat([usual, (far - near).abs()], dim=3)).sum(dim=3, keepdim=True)
    scores = (-(chance + LEAST_CHANCE).log() * answered * STRETCH_WEIGHTS).mean(dim=(0, 1, 3))
    departure, spreading = 1 - anchor_weights[..., 0].mean(), (anchor_weights + 1e-4).sqrt().sum(dim=3).mean()
    return scores, DEPARTURE_COST * departure + SPREADING_COST * spreading


class Optimiser:
    """Muon, which is momentum with orthogonalised steps, for the hidden matrices. Adam for the rest."""

    def __init__(self, network: Network) -> None:
        self.matrices = [layer.weight for layer in network.layers()[:-1]]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        self.adam = torch.optim.AdamW(
            [network.answer.weight, *(layer.bias for layer in network.layers())], betas=(0.9, 0.98), weight_decay=0.01
        )

    @torch.no_grad()
    def step(self, pace: float) -> None:
        rate, decay, momentum = 0.01 * pace, 0.03, 0.9
        for matrix, past in zip(self.matrices, self.momenta):
            assert matrix.grad is not None
            past.mul_(momentum).add_(matrix.grad)
            matrix.mul_(1 - rate * decay).sub_(orthogonalised(matrix.grad + momentum * past), alpha=rate)
        self.adam.param_groups[0]["lr"] = 0.004 * pace
        self.adam.step()


def orthogonalised(matrix: Tensor) -> Tensor:
    """Brings every singular value near 1, by a Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    x = matrix / (matrix.square().sum().sqrt() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x


def batches(rows: Tensor, size: int) -> Iterator[Tensor]:
    """Yields shuffled rows for ever."""
    if len(rows) < size:
        raise SystemExit(f"there are too few rows: draw at least {HELD_OUT} series")
    while True:
        for batch in torch.randperm(len(rows))[: len(rows) // size * size].split(size):
            yield rows.index_select(0, batch)


def train(shape: Shape, network: Network, sources: list[Tensor], steps: int, peak_pace: float) -> None:
    """Each source gives an equal share of every batch."""
    held_out, began = torch.cat([rows[:HELD_OUT] for rows in sources]), time.monotonic()
    streams = [batches(rows[HELD_OUT:], BATCH // len(sources)) for rows in sources]
    optimiser, recent = Optimiser(network), torch.zeros(shape.targets)
    for step in range(1, steps + 1):
        scores, cost = losses(shape, network, torch.cat([next(stream) for stream in streams]))
        network.zero_grad()
        (scores.mean() + cost).backward()
        clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step(pace=peak_pace * min(step / 50, 1, 1.4 * (1 - step / steps)))
        recent = recent.lerp(scores.detach(), 0.02)
        if step % max(steps // 10, 1) == 0:
            with torch.no_grad():
                unseen = torch.stack([losses(shape, network, part)[0] for part in held_out.split(BATCH)]).mean(dim=0)
            print(
                f"step {step} after {time.monotonic() - began:.0f}s: log scores {recent.numpy().round(4)},",
                f"held out {unseen.numpy().round(4)}",
                flush=True,
            )


def save(shape: Shape, network: Network, row: Tensor, folder: Path) -> None:
    """Writes the weights, and the answers for one row, to which a test pins the Go code."""
    with (folder / "weights.bin").open("wb") as file:
        for layer in network.layers():
            file.write(struct.pack("<2I", layer.in_features, layer.out_features))
            for values in (layer.bias, layer.weight.T):
                file.write(values.detach().numpy().astype("<f4").tobytes())
    views, context, queries, _ = shape.split(row)
    inputs = {"Views": views[0].tolist(), "Context": context[0].tolist(), "Queries": queries[0].tolist()}
    answers = network(views, context, queries)[0].detach().double().numpy().round(5).tolist()
    (folder / "testdata").mkdir(exist_ok=True)
    (folder / "testdata/reference.json").write_text(json.dumps({"Inputs": inputs, "Answers": answers}) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path)
    parser.add_argument("plain", type=Path, help="rows of plain series")
    parser.add_argument("folder", type=Path, help="that of package network")
    parser.add_argument("--steps", type=int, required=True, help=f"batches of {BATCH} rows, before the plain ones join")
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    (shape, rows), (_, plain) = read_rows(args.rows), read_rows(args.plain)
    network = Network(shape)
    train(shape, network, [rows], args.steps, peak_pace=1)
    # The plain series are fewer, and would be learned by heart if they were there from the start.
    train(shape, network, [rows, rows, plain], args.steps * 2 // 5, peak_pace=0.5)
    save(shape, network, rows[:1], args.folder)


if __name__ == "__main__":
    main()
