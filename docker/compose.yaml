# A scheduler, two workers and a job, with TLS. No port is published.
# WORK is a folder with job.toml and its input, and OWNER is that folder's uid:gid.
name: metocean-dist

x-common: &common
  build: { context: .., dockerfile: docker/Dockerfile }
  user: ${OWNER:-1000:1000}
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    - ${WORK:?name the folder that holds job.toml}:/work
    - ./cluster.toml:/etc/metocean-dist/cluster.toml:ro

services:
  certificates:
    <<: *common
    profiles: [setup]
    command: metocean-dist certificates /work/certificates

  scheduler:
    <<: *common
    command: >-
      dask scheduler --host scheduler --port 8786 --dashboard-address 127.0.0.1:8787
      --protocol tls --tls-ca-file /work/certificates/ca.pem
      --tls-cert /work/certificates/scheduler.pem --tls-key /work/certificates/scheduler.key
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('scheduler', 8786))"]
      interval: 5s
      retries: 24

  worker:
    <<: *common
    command: >-
      dask worker tls://scheduler:8786 --nworkers 1 --nthreads 1 --memory-limit 2GiB
      --interface eth0 --no-dashboard --dashboard-address 127.0.0.1:0
      --protocol tls --tls-ca-file /work/certificates/ca.pem
      --tls-cert /work/certificates/worker.pem --tls-key /work/certificates/worker.key
    deploy: { replicas: 2 }
    depends_on:
      scheduler: { condition: service_healthy }

  job:
    <<: *common
    command: metocean-dist run /work/job.toml --cluster /etc/metocean-dist/cluster.toml
    depends_on:
      scheduler: { condition: service_healthy }
      worker: { condition: service_started }
