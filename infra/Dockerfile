# Build from the repository's root: docker build -f infra/Dockerfile -t distse:1.0.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0.400-noble AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/DistSE.Cli --configuration Release --output /app \
 && find /app/runtimes -mindepth 1 -maxdepth 1 ! -name 'linux*' ! -name unix -exec rm -r {} +

FROM mcr.microsoft.com/dotnet/aspnet:10.0.11-noble
COPY --from=build /app /app
COPY samples/ieee33 /usr/share/distse/ieee33
# A new volume takes its owner from the folder that it is mounted on.
RUN ln -s /app/distse /usr/local/bin/distse \
 && install -d -o 1654 -g 1654 /var/lib/distse
USER 1654:1654
WORKDIR /var/lib/distse
EXPOSE 8080
ENTRYPOINT ["distse"]
CMD ["run", "--config", "/etc/distse/distse.yaml"]
