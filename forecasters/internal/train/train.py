"""Trains auto's network on the rows of `go run ./forecasters/internal/train rows`. scripts/train runs both."""

import argparse
import json
import struct
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils.clip_grad import clip_grad_norm_

CODE, STATE, HIDDEN = 32, 208, 160
# Each part of a batch is the work of one thread. That is far quicker than when torch shares out each operation.
BATCH, PART = 1024, 512
HELD_OUT = 16 * BATCH
DROPOUT = 0.1
# These limits are also those of scenario/mixture.go.
MAX_CORRECTION, MIN_LOG_SPREAD, MAX_LOG_SPREAD = 15.0, -7.0, 3.5
# No answer is given less chance than this, so that a surprise which nothing could foresee does not rule the loss.
LEAST_CHANCE = 1e-4
# The cost in nats of moving all weight away from the usual forecast, for each target. So the network departs from it
# only where that pays.
DEPARTURE_COSTS = torch.tensor([0.18, 0.02, 0.02])
# These experts are the usual forecast with what has come back every day or week, which is only half a departure.
RECURRING = slice(2, 4)
# An expert that loses its weight early never learns where it is right. So at first it costs to neglect any. Only
# towards the end does it cost to spread the weight, so that a forecast names few futures and is quick to read.
NEGLECT_COST, SPREADING_COST = 0.2, 0.02
# Alerts look far ahead, so each stretch between two anchors counts for more than the one before.
STRETCH_WEIGHTS = torch.tensor([0.75, 0.75, 0.9, 1.1, 1.5])[:, None, None]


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
        if torch.is_grad_enabled():
            # Dropping whole views in training keeps an answer from resting on any one.
            codes = codes * (torch.rand(*codes.shape[:2], 1) > DROPOUT) / (1 - DROPOUT)
        state = self.gather(torch.cat([codes.flatten(1), context], dim=1)).relu()
        state = state + self.think1(state).relu()
        state = state + self.think2(state).relu()
        hidden = (self.recall(state)[:, None] + self.ask(queries)).relu()
        answers: Tensor = self.answer(hidden + self.refine(hidden).relu())
        return answers

    def layers(self) -> list[nn.Linear]:
        return [layer for layer in self.children() if isinstance(layer, nn.Linear)]


def losses(shape: Shape, network: Network, progress: float, rows: Tensor) -> tuple[Tensor, Tensor]:
    """Returns the mean log score for each target, and the cost of the weights at that share of the training."""
    views, context, queries, questions = shape.split(rows)
    with torch.amp.autocast_mode.autocast("cpu", dtype=torch.bfloat16):
        answers = network(views, context, queries)
    logits, corrections, log_spreads = answers.float().unflatten(2, (shape.targets, 3, -1)).unbind(3)
    answered, share, usual, edges, widths = questions.split([1, 1, 1, shape.experts - 1, shape.experts - 1], dim=3)

    def at_leads(at_anchors: Tensor) -> Tensor:
        return torch.lerp(at_anchors[:, :-1], at_anchors[:, 1:], share)

    log_weights = logits.log_softmax(dim=3)
    anchor_weights = log_weights.exp()
    weights = at_leads(anchor_weights)
    sharpness = 1 / at_leads(log_spreads[..., 1:].clamp(MIN_LOG_SPREAD, MAX_LOG_SPREAD).exp())
    edges = edges - at_leads(corrections[..., 1:].clamp(-MAX_CORRECTION, MAX_CORRECTION))
    # Clamping spares the processor subnormal numbers, which are slow.
    near, far = ((edge * sharpness).clamp(-20, 20).sigmoid() for edge in (edges, edges + widths))
    chance = (weights * torch.cat([usual, (far - near).abs()], dim=3)).sum(dim=3, keepdim=True)
    scores = (-(chance + LEAST_CHANCE).log() * answered * STRETCH_WEIGHTS).mean(dim=(0, 1, 3))
    usual_weights = anchor_weights[..., 0] + anchor_weights[..., RECURRING].sum(dim=3) / 2
    departure = (DEPARTURE_COSTS * (1 - usual_weights)).mean()
    neglect = -NEGLECT_COST * (max(1 - 2 * progress, 0) ** 2 + 0.015) * log_weights.mean()
    spreading = SPREADING_COST * max(2 * progress - 1, 0) * (anchor_weights + 1e-4).sqrt().sum(dim=3).mean()
    return scores, departure + neglect + spreading


def gradients(shape: Shape, network: Network, progress: float, rows: Tensor, picked: Tensor) -> list[Tensor]:
    """Returns the log scores, and then the gradient for each parameter."""
    scores, cost = losses(shape, network, progress, rows.index_select(0, picked))
    return [scores.detach(), *torch.autograd.grad(scores.mean() + cost, list(network.parameters()))]


class Optimiser:
    """Muon, which is momentum with orthogonalised steps, for the hidden matrices. Adam for the rest."""

    def __init__(self, network: Network) -> None:
        self.matrices = [layer.weight for layer in network.layers()[:-1]]
        self.momenta = [torch.zeros_like(matrix) for matrix in self.matrices]
        self.adam = torch.optim.AdamW(
            [network.answer.weight, *(layer.bias for layer in network.layers())], betas=(0.9, 0.98), weight_decay=0.01
        )

    def step(self, pace: float, threads: Executor) -> None:
        rate, decay, momentum = 0.008 * pace, 0.1, 0.9

        @torch.no_grad()
        def move(matrix: Tensor, past: Tensor) -> None:
            assert matrix.grad is not None
            past.mul_(momentum).add_(matrix.grad)
            matrix.mul_(1 - rate * decay).sub_(orthogonalised(matrix.grad + momentum * past), alpha=rate)

        list(threads.map(move, self.matrices, self.momenta))
        self.adam.param_groups[0]["lr"] = 0.004 * pace
        self.adam.step()


def orthogonalised(matrix: Tensor) -> Tensor:
    """Brings every singular value near 1, by a Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    x = (matrix / (matrix.square().sum().sqrt() + 1e-12)).bfloat16()
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (2.0315 * gram @ gram - 4.775 * gram) @ x
    return x.float()


def batches(rows: int) -> Iterator[Tensor]:
    """Yields the indices of the rows that are not held out, shuffled, for ever."""
    if (rows := rows - HELD_OUT) < BATCH:
        raise SystemExit(f"there are too few rows: draw at least {HELD_OUT} series")
    while True:
        yield from (HELD_OUT + torch.randperm(rows))[: rows // BATCH * BATCH].split(BATCH)


def train(shape: Shape, network: Network, rows: Tensor, steps: int, threads: Executor) -> None:
    optimiser, recent, began = Optimiser(network), torch.zeros(shape.targets), time.monotonic()
    for step, batch in zip(range(1, steps + 1), batches(len(rows))):
        progress = step / steps
        parts = threads.map(partial(gradients, shape, network, progress, rows), batch.split(PART))
        scores, *means = (torch.stack(each).mean(dim=0) for each in zip(*parts))
        for parameter, mean in zip(network.parameters(), means):
            parameter.grad = mean
        clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step(min(step / 50, 1, 1.4 * (1 - progress)), threads)
        recent = recent.lerp(scores, 0.02)
        if step % max(steps // 10, 1) == 0:
            with torch.no_grad():
                unseen = torch.stack([losses(shape, network, 1, part)[0] for part in rows[:HELD_OUT].split(PART)])
            print(
                f"step {step} after {time.monotonic() - began:.0f}s: log scores {recent.numpy().round(4)},",
                f"held out {unseen.mean(dim=0).numpy().round(4)}",
                flush=True,
            )


@torch.no_grad()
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
    parser.add_argument("folder", type=Path, help="that of package network")
    parser.add_argument("--steps", type=int, required=True, help=f"batches of {BATCH} rows")
    args = parser.parse_args()
    torch.manual_seed(0)
    shape, rows = read_rows(args.rows)
    network = Network(shape)
    with ThreadPoolExecutor(BATCH // PART, initializer=partial(torch.set_flush_denormal, True)) as threads:
        train(shape, network, rows, args.steps, threads)
    save(shape, network, rows[:1], args.folder)


if __name__ == "__main__":
    main()
