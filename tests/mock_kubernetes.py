"""As much of Kubernetes and the Dask operator as a run uses, on loopback.

The pods' commands run as processes, with a folder for the Secret and loopback for their network.
"""

import asyncio
import base64
import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import threading

from aiohttp import web
from distributed.utils import open_port

from tests.clusters import command_path

CLUSTERS = "/apis/kubernetes.dask.org/v1/namespaces/metocean/daskclusters"
CORE = "/api/v1/namespaces/metocean"


class MockKubernetes:
    """``fault`` is None, "no operator" or "no image". ``received`` has all that was created."""

    def __init__(self, folder):
        self.folder, self.fault, self.received, self.deleted = folder, None, {}, []
        self._ports = {"8786": open_port("127.0.0.1"), "8787": open_port("127.0.0.1")}
        self._processes = []

    @contextlib.contextmanager
    def serving(self):
        """Yields a kubeconfig."""
        app = web.Application()
        pods = {"name": "pods", "singularName": "pod", "kind": "Pod", "namespaced": True}
        for path, answer in {
            "/version": {"major": "1", "minor": "33", "gitVersion": "v1.33.0"},
            "/api": {"versions": ["v1"]},
            "/api/v1": {"resources": [pods]},
            "/apis": {"groups": []},
        }.items():
            for spelling in (path, f"{path}/"):
                app.router.add_get(spelling, self._constant(answer))
        app.router.add_post(CLUSTERS, self._create)
        app.router.add_post(f"{CORE}/secrets", self._create)
        app.router.add_patch(CLUSTERS + "/{name}", self._patch)
        app.router.add_delete(CLUSTERS + "/{name}", self._delete)
        app.router.add_get(f"{CORE}/pods", self._pods)
        app.router.add_get(CORE + "/pods/{name}/portforward", self._forward)
        loop, runner = asyncio.new_event_loop(), web.AppRunner(app, shutdown_timeout=1)
        loop.run_until_complete(runner.setup())
        loop.run_until_complete(web.TCPSite(runner, "127.0.0.1", 0).start())
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        server = {"server": f"http://127.0.0.1:{runner.addresses[0][1]}"}
        config = {
            "current-context": "mock",
            "contexts": [{"name": "mock", "context": {"cluster": "mock", "user": "mock"}}],
            "clusters": [{"name": "mock", "cluster": server}],
            "users": [{"name": "mock", "user": {"token": "dummy"}}],
        }
        (self.folder / "kubeconfig").write_text(json.dumps(config))
        try:
            yield self.folder / "kubeconfig"
        finally:
            self._stop()
            asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result(30)
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    def _constant(self, answer):
        async def handle(request):
            return web.json_response(answer)

        return handle

    async def _create(self, request):
        if self.fault == "no operator":
            message = "the server could not find the requested resource"
            return web.json_response({"message": message}, status=404)
        body = await request.json()
        self.received[body["kind"]] = body
        if body["kind"] == "Secret" and not self.fault:
            for name, content in body["data"].items():
                (self.folder / name).write_bytes(base64.b64decode(content))
            self._start("scheduler")
            self._scale()
        return web.json_response(body | {"metadata": body["metadata"] | {"uid": "the-uid"}})

    async def _patch(self, request):
        cluster = self.received["DaskCluster"]
        cluster["spec"]["worker"] |= (await request.json())["spec"]["worker"]
        self._scale()
        return web.json_response(cluster)

    async def _delete(self, request):
        self.deleted.append(request.match_info["name"])
        self._stop()
        return web.json_response({})

    async def _pods(self, request):
        with socket.socket() as probe:
            ready = not self.fault and not probe.connect_ex(("127.0.0.1", self._ports["8786"]))
        state = {"waiting": {"reason": "ImagePullBackOff"}} if self.fault else {"running": {}}
        status = {
            "conditions": [{"type": "Ready", "status": str(ready)}],
            "containerStatuses": [{"state": state}],
        }
        pod = {"metadata": {"name": "scheduler", "namespace": "metocean"}, "status": status}
        return web.json_response({"items": [pod]})

    async def _forward(self, request):
        """Each frame begins with its channel, and the first on each channel names the port."""
        port, channel = request.query["ports"], web.WebSocketResponse()
        await channel.prepare(request)
        reader, writer = await asyncio.open_connection("127.0.0.1", self._ports[port])
        for number in (b"\0", b"\1"):
            await channel.send_bytes(number + int(port).to_bytes(2, "little"))

        async def back():
            with contextlib.suppress(OSError):
                while data := await reader.read(2**15):
                    await channel.send_bytes(b"\0" + data)
            await channel.close()

        task = asyncio.create_task(back())
        with contextlib.closing(writer):
            async for message in channel:
                writer.write(message.data[1:])
        await task
        return channel

    def _scale(self):
        while len(self._processes) <= self.received["DaskCluster"]["spec"]["worker"]["replicas"]:
            self._start("worker")

    def _start(self, role):
        cluster = self.received["DaskCluster"]
        (container,) = cluster["spec"][role]["spec"]["containers"]
        name, command = f"{role}-{len(self._processes)}", "\0".join(container["command"])
        outside = {
            **{port: str(ours) for port, ours in self._ports.items()},
            f"{cluster['metadata']['name']}-scheduler": "127.0.0.1",
            "0.0.0.0": "127.0.0.1",
            "$(POD_IP)": "127.0.0.1",
            "$(DASK_WORKER_NAME)": name,
            container["volumeMounts"][0]["mountPath"]: str(self.folder),
        }
        command = re.sub(
            "|".join(map(re.escape, outside)), lambda found: outside[found[0]], command
        )
        with (self.folder / f"{name}.log").open("w") as log:
            options = {"env": os.environ | {"PATH": command_path()}, "stdout": log, "stderr": log}
            process = subprocess.Popen(command.split("\0"), start_new_session=True, **options)
        self._processes.append(process)

    def _stop(self):
        while self._processes:
            process = self._processes.pop()
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
