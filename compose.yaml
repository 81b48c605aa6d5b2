# An example; docs/guides/nas.md explains it. Set MEDIA to your library, here or in a file named .env.
x-ffx: &ffx
  build: .
  image: ffx
  init: true
  restart: unless-stopped
  # ffx stops within seconds, but a slow share may need longer to finish a commit.
  stop_grace_period: 1m
  environment:
    PUID: ${PUID:-1000}
    PGID: ${PGID:-1000}
    UMASK: ${UMASK:-022}
    TMDB_API_KEY: ${TMDB_API_KEY:-}
    JELLYFIN_TOKEN: ${JELLYFIN_TOKEN:-}
    PLEX_TOKEN: ${PLEX_TOKEN:-}
    SONARR_TOKEN: ${SONARR_TOKEN:-}
    RADARR_TOKEN: ${RADARR_TOKEN:-}
  volumes:
    - ./config:/config
    - ${MEDIA:?set MEDIA to the folder of your library}:/media

services:
  ffx:
    <<: *ffx
    command: [watch, /media, --fix]

  # Only with --profile workers. Then add to the command above: --encode, --queue, "redis://redis:6379"
  redis:
    profiles: [workers]
    image: redis:8
    restart: unless-stopped
  worker:
    <<: *ffx
    profiles: [workers]
    depends_on: [redis]
    command: [worker, --queue, "redis://redis:6379", --root, /media]
